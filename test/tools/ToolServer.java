import java.io.*;
import java.nio.charset.StandardCharsets;
import java.util.*;

/**
 * Runs the Java tools in one JVM, since starting one for each call would take most of the tests' time. A request is a
 * line of tab-separated words. The answer is one line: "ok" or "failed", a space, and what the tool printed in Base64.
 */
public final class ToolServer {
  private static final Map<String, ClassLoader> LOADERS = new HashMap<>();

  public static void main(String[] unused) throws Exception {
    PrintStream answers = System.out;
    BufferedReader requests = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = requests.readLine()) != null; ) {
      ByteArrayOutputStream printed = new ByteArrayOutputStream();
      PrintStream log = new PrintStream(printed, true, StandardCharsets.UTF_8);
      System.setOut(log);
      System.setErr(log);
      String[] words = line.split("\t");
      boolean ok = false;
      try {
        ok = run(words[0], Arrays.copyOfRange(words, 1, words.length), log);
      } catch (Throwable failure) {
        failure.printStackTrace();
      }
      answers.println((ok ? "ok " : "failed ") + Base64.getEncoder().encodeToString(printed.toByteArray()));
    }
  }

  /** A tool is one of the JDK's, such as javac, or a class with a main method, which may follow its folder or JAR and a "|". */
  private static boolean run(String tool, String[] args, PrintStream log) throws Exception {
    Optional<java.util.spi.ToolProvider> provider = java.util.spi.ToolProvider.findFirst(tool);
    if (provider.isPresent()) return provider.get().run(log, log, args) == 0;
    String[] parts = tool.split("\\|");
    ClassLoader loader = parts.length == 1 ? ClassLoader.getSystemClassLoader() : LOADERS.computeIfAbsent(parts[0], ToolServer::loaderFor);
    Class<?> main = loader.loadClass(parts[parts.length - 1]);
    if (main.getSimpleName().equals("K2JVMCompiler")) {
      // Its main would end the process.
      Object status = main.getMethod("exec", PrintStream.class, String[].class).invoke(main.getConstructor().newInstance(), log, args);
      return status.toString().equals("OK");
    }
    main.getMethod("main", String[].class).invoke(null, (Object) args);
    return true;
  }

  /** A JAR brings all that it needs, and must not see the other versions of it that this JVM has. */
  private static ClassLoader loaderFor(String path) {
    try {
      ClassLoader parent = path.endsWith(".jar") ? ClassLoader.getPlatformClassLoader() : ClassLoader.getSystemClassLoader();
      return new java.net.URLClassLoader(new java.net.URL[] {new File(path).toURI().toURL()}, parent);
    } catch (IOException failure) {
      throw new UncheckedIOException(failure);
    }
  }
}
