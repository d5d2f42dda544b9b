package methodhook;

import java.io.File;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.net.URL;
import java.net.URLClassLoader;
import java.util.ArrayList;
import java.util.jar.JarFile;

/** For the manifest only: the main class of an updatable JAR. */
public final class Launcher {
  private Launcher() {}

  public static void main(String[] args) throws Throwable {
    UpdateState update = start();
    if (update != null) {
      Thread.currentThread().setContextClassLoader(Running.loader);
      Runtime.getRuntime().addShutdownHook(new Thread() {
        @Override
        public void run() {
          Updates.started();
        }
      });
    }
    try {
      Method main = Class.forName(update == null ? Released.replaced() : update.entryPoint, true, Running.loader).getMethod("main", String[].class);
      main.setAccessible(true);
      main.invoke(null, (Object) args);
    } catch (Throwable thrown) {
      Updates.crashed();
      throw thrown instanceof InvocationTargetException ? thrown.getCause() : thrown;
    }
  }

  private static UpdateState start() {
    File jar;
    try {
      jar = new File(Launcher.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    } catch (Exception notInAFile) {
      return null;
    }
    File home = new File(System.getProperty("methodhook.home", jar + ".updates")).getAbsoluteFile();
    return Updates.start(new UpdateStore(home, jar, Integer.MAX_VALUE) {
      @Override
      void unpack(File artifact, File folder) {}

      @Override
      ClassLoader open(UpdateState state, File folder, ClassLoader parent) throws IOException {
        return new URLClassLoader(classPath(released, new File(folder, ARTIFACT)), parent);
      }
    });
  }

  /** What the JVM would search, with the update in the place of the released JAR. */
  private static URL[] classPath(File released, File update) throws IOException {
    ArrayList<URL> urls = new ArrayList<>();
    urls.add(update.toURI().toURL());
    try (JarFile jar = new JarFile(update)) {
      String more = jar.getManifest().getMainAttributes().getValue("Class-Path");
      for (String path : more == null ? new String[0] : more.trim().split(" +")) urls.add(new URL(released.toURI().toURL(), path));
    }
    for (String path : System.getProperty("java.class.path").split(File.pathSeparator)) {
      if (!new File(path).getCanonicalFile().equals(released.getCanonicalFile())) urls.add(new File(path).toURI().toURL());
    }
    return urls.toArray(new URL[0]);
  }
}
