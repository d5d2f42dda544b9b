package methodhook;

import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.MalformedURLException;
import java.net.URL;
import java.net.URLConnection;
import java.net.URLStreamHandler;
import java.util.Collections;
import java.util.Enumeration;
import java.util.HashMap;
import java.util.zip.ZipEntry;
import java.util.zip.ZipInputStream;

/** Loads a JAR from memory, so that no file can change after its signature was checked. */
final class PluginJar extends ClassLoader {
  private final HashMap<String, byte[]> entries = new HashMap<>();

  private PluginJar(ClassLoader parent) {
    super(parent);
  }

  static ClassLoader of(byte[] jar, ClassLoader parent) throws IOException {
    PluginJar loader = new PluginJar(parent);
    ZipInputStream in = new ZipInputStream(new ByteArrayInputStream(jar));
    for (ZipEntry entry; (entry = in.getNextEntry()) != null; ) {
      ByteArrayOutputStream out = new ByteArrayOutputStream();
      Disk.copy(in, out);
      loader.entries.put(entry.getName(), out.toByteArray());
    }
    return loader;
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    byte[] bytes = entries.get(name.replace('.', '/') + ".class");
    if (bytes == null) throw new ClassNotFoundException(name);
    return defineClass(name, bytes, 0, bytes.length);
  }

  @Override
  protected URL findResource(String name) {
    final byte[] bytes = entries.get(name);
    try {
      return bytes == null ? null : new URL("plugin", "", -1, "/" + name, new URLStreamHandler() {
        @Override
        protected URLConnection openConnection(URL url) {
          return new URLConnection(url) {
            @Override
            public void connect() {}

            @Override
            public InputStream getInputStream() {
              return new ByteArrayInputStream(bytes);
            }
          };
        }
      });
    } catch (MalformedURLException impossible) {
      return null;
    }
  }

  @Override
  protected Enumeration<URL> findResources(String name) {
    URL found = findResource(name);
    return Collections.enumeration(found == null ? Collections.<URL>emptyList() : Collections.singletonList(found));
  }
}
