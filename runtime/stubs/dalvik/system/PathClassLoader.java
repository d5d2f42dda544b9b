package dalvik.system;

public class PathClassLoader extends BaseDexClassLoader {
  public PathClassLoader(String paths, String libraries, ClassLoader parent) {}
}
