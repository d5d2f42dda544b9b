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
    return new MemoryLoader(classes, parent);
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    byte[] bytes = classes.get(name);
    if (bytes == null) throw new ClassNotFoundException(name);
    return defineClass(name, bytes, 0, bytes.length);
  }
}
