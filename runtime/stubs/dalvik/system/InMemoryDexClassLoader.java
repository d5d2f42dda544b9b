package dalvik.system;

public final class InMemoryDexClassLoader extends BaseDexClassLoader {
  public InMemoryDexClassLoader(java.nio.ByteBuffer dexBuffer, ClassLoader parent) {}
}
