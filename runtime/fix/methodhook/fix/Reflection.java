package methodhook.fix;

import java.lang.reflect.AccessibleObject;
import java.lang.reflect.Constructor;
import java.lang.reflect.Field;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;

/**
 * For a hot fix only. Reflection checks its caller, and the code of a fix is in another class and loader than it was written for.
 * So each of these gives a copy of the member that needs no check, if the class in which the code was written may use it.
 */
public final class Reflection {
  private Reflection() {}

  public static Method seenBy(Method method, Object caller) throws NoSuchMethodException {
    Class<?> owner = method.getDeclaringClass();
    if (!needsCopy(owner, method.getModifiers(), (Class<?>) caller)) return method;
    return opened(owner.getDeclaredMethod(method.getName(), method.getParameterTypes()), method);
  }

  public static Constructor<?> seenBy(Constructor<?> constructor, Object caller) throws NoSuchMethodException {
    Class<?> owner = constructor.getDeclaringClass();
    if (!needsCopy(owner, constructor.getModifiers(), (Class<?>) caller)) return constructor;
    return opened(owner.getDeclaredConstructor(constructor.getParameterTypes()), constructor);
  }

  public static Field seenBy(Field field, Object caller) throws NoSuchFieldException {
    Class<?> owner = field.getDeclaringClass();
    if (!needsCopy(owner, field.getModifiers(), (Class<?>) caller)) return field;
    return opened(owner.getDeclaredField(field.getName()), field);
  }

  /** A copy would let the caller set a final field. */
  public static Field writableBy(Field field, Object caller) throws NoSuchFieldException {
    return (field.getModifiers() & Modifier.FINAL) != 0 ? field : seenBy(field, caller);
  }

  /** In the place of Class.newInstance, which does not wrap what the constructor throws. */
  public static Object newInstance(Class<?> type, Object caller) throws Throwable {
    try {
      return seenBy(type.getDeclaredConstructor(), caller).newInstance();
    } catch (NoSuchMethodException none) {
      throw new InstantiationException(type.getName());
    } catch (InvocationTargetException wrapped) {
      throw wrapped.getCause();
    }
  }

  private static boolean needsCopy(Class<?> owner, int modifiers, Class<?> caller) {
    if ((modifiers & owner.getModifiers() & Modifier.PUBLIC) != 0) return false;
    if ((modifiers & Modifier.PRIVATE) != 0) return outermost(owner).equals(outermost(caller));
    return packageOf(owner).equals(packageOf(caller)) || ((modifiers & Modifier.PROTECTED) != 0 && owner.isAssignableFrom(caller));
  }

  private static String packageOf(Class<?> type) {
    return type.getName().substring(0, type.getName().lastIndexOf('.') + 1);
  }

  private static String outermost(Class<?> type) {
    int end = type.getName().indexOf('$');
    return end < 0 ? type.getName() : type.getName().substring(0, end);
  }

  private static <T extends AccessibleObject> T opened(T copy, T original) {
    try {
      copy.setAccessible(true);
      return copy;
    } catch (RuntimeException ofAnotherModule) {
      return original;
    }
  }
}
