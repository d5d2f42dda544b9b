package methodhook;

/** The code that the app runs: the released build's, or an update's. */
final class Running {
  static volatile ClassLoader loader = Running.class.getClassLoader();
  /** Set in a host of plugins, once one is loaded. */
  static volatile Components components;

  private Running() {}

  /** Keeps the classes of plugins out of an app that has none. */
  interface Components {
    /** The loader of the plugin that has this class, or null. */
    ClassLoader loaderOf(String className);
  }

  /** Null for an update from a plain build. */
  static String build() {
    try {
      return (String) Class.forName("methodhook.Released", true, loader).getMethod("build").invoke(null);
    } catch (Exception absent) {
      return null;
    }
  }

  /** A null loader is the platform's. Gives null where it has no such class. */
  static Class<?> find(String name, ClassLoader in) {
    try {
      return Class.forName(name, false, in);
    } catch (ClassNotFoundException absent) {
      return null;
    }
  }
}
