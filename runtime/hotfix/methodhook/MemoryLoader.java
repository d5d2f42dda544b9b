package methodhook;

import java.util.HashMap;

/** Loads class files from memory. */
final class MemoryLoader extends ClassLoader {
  private final HashMap<String, byte[]> classes;

  private MemoryLoader(HashMap<String, byte[]> classes, ClassLoader parent) {
    super(parent);
    this.classes = classes;
  }

  static ClassLoader of(HashMap<String, byte[]> classes, ClassLoader parent) {
    MemoryLoader loader = new MemoryLoader(classes, parent);
    openModuleTo(loader);
    return loader;
  }

  /** On the module path, a module may open its own packages while it runs. Java 8 and Android have no such methods to link to. */
  private static void openModuleTo(ClassLoader loader) {
    try {
      Object own = Class.class.getMethod("getModule").invoke(MemoryLoader.class);
      Object ofFix = ClassLoader.class.getMethod("getUnnamedModule").invoke(loader);
      Class<?> module = own.getClass();
      for (Object name : (Iterable<?>) module.getMethod("getPackages").invoke(own)) {
        module.getMethod("addOpens", String.class, module).invoke(own, name, ofFix);
      }
    } catch (Exception withoutModules) {
      // There is nothing to open.
    }
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    byte[] bytes = classes.get(name);
    if (bytes == null) throw new ClassNotFoundException(name);
    return defineClass(name, bytes, 0, bytes.length);
  }
}
