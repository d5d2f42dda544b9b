package methodhook;

import dalvik.system.DexClassLoader;
import dalvik.system.InMemoryDexClassLoader;
import java.io.File;
import java.io.IOException;
import java.nio.ByteBuffer;

/** Loads DEX. A JVM never loads this class, whose types it lacks. */
final class DexLoader {
  private DexLoader() {}

  static ClassLoader of(byte[] dex, ClassLoader parent) throws IOException {
    try {
      return (ClassLoader) inMemory(dex, parent);
    } catch (NoClassDefFoundError beforeApi26) {
      File file = File.createTempFile("methodhook", ".dex");
      try {
        Disk.write(file, dex, 0, dex.length);
        File optimized = new File(file.getParent(), "methodhook-optimized");
        optimized.mkdirs();
        for (File stale : Disk.list(optimized)) stale.delete();
        return new DexClassLoader(file.getPath(), optimized.getPath(), null, parent);
      } finally {
        file.delete();
      }
    }
  }

  /** As an Object, so that an old verifier need not know the class. */
  private static Object inMemory(byte[] dex, ClassLoader parent) {
    return new InMemoryDexClassLoader(ByteBuffer.wrap(dex), parent);
  }
}
