package methodhook;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.util.ArrayList;

/** For woven code only: a fix has its own class loader, so it reaches what is not public by reflection. */
public final class Members {
  private Members() {}

  public static Object call(Object member, Object target, Object[] args) throws Throwable {
    try {
      return member instanceof Method ? ((Method) member).invoke(target, args) : ((Constructor<?>) member).newInstance(args);
    } catch (InvocationTargetException wrapped) {
      throw wrapped.getCause();
    }
  }

  public static Object get(Object field, Object target) throws IllegalAccessException {
    return ((Field) field).get(target);
  }

  public static void set(Object field, Object target, Object value) throws IllegalAccessException {
    ((Field) field).set(target, value);
  }

  /** Without a name it gives the class itself. */
  static Object find(ClassLoader loader, String className, String name, String descriptor) throws Exception {
    Class<?> owner = Class.forName(className, false, loader);
    if (name.isEmpty()) return owner;
    ArrayList<Class<?>> types = typesOf(descriptor, loader);
    Class<?> last = types.remove(types.size() - 1);
    Class<?>[] parameters = types.toArray(new Class<?>[0]);
    for (; owner != null; owner = owner.getSuperclass()) {
      AccessibleObject found =
          descriptor.charAt(0) != '(' ? fieldOf(owner, name, last)
          : name.equals("<init>") ? owner.getDeclaredConstructor(parameters)
          : methodOf(owner, name, parameters, last);
      if (found == null) continue;
      found.setAccessible(true);
      return found;
    }
    throw new NoSuchMethodException(className + "." + name + " " + descriptor);
  }

  private static Field fieldOf(Class<?> owner, String name, Class<?> type) {
    try {
      Field field = owner.getDeclaredField(name);
      return field.getType() == type ? field : null;
    } catch (NoSuchFieldException inherited) {
      return null;
    }
  }

  /** Listing all methods fails on Android if any of them names a class that the device lacks, so that comes last. */
  private static Method methodOf(Class<?> owner, String name, Class<?>[] parameters, Class<?> returns) {
    try {
      Method method = owner.getDeclaredMethod(name, parameters);
      if (method.getReturnType() == returns) return method;
    } catch (NoSuchMethodException inherited) {
      return null;
    }
    for (Method each : owner.getDeclaredMethods()) {
      boolean isIt = each.getName().equals(name) && each.getReturnType() == returns;
      if (isIt && java.util.Arrays.equals(each.getParameterTypes(), parameters)) return each;
    }
    return null;
  }

  private static ArrayList<Class<?>> typesOf(String descriptor, ClassLoader loader) throws ClassNotFoundException {
    Class<?>[] primitives = {
      boolean.class, byte.class, char.class, short.class, int.class, long.class, float.class, double.class, void.class
    };
    ArrayList<Class<?>> types = new ArrayList<>();
    for (int start = 0, end; start < descriptor.length(); start = end + 1) {
      end = start;
      while (descriptor.charAt(end) == '[') end++;
      char letter = descriptor.charAt(end);
      if (letter == '(' || letter == ')') continue;
      if (letter == 'L') while (descriptor.charAt(end) != ';') end++;
      String name = descriptor.charAt(start) == 'L' ? descriptor.substring(start + 1, end) : descriptor.substring(start, end + 1);
      types.add(start == end ? primitives["ZBCSIJFDV".indexOf(letter)] : Class.forName(name.replace('/', '.'), false, loader));
    }
    return types;
  }
}
