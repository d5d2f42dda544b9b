import java.io.*;
import java.lang.reflect.Method;
import java.net.*;
import java.nio.file.*;
import java.util.*;

/**
 * The Android Gradle Plugin's own writer and reader of profiles.
 * Profgen JARS write APK RULES OUT VERSION...: a file in OUT for each version. Profgen JARS dump APK PROFILE: its rules.
 */
public class Profgen {
  static ClassLoader loader;

  public static void main(String[] args) throws Exception {
    List<URL> jars = new ArrayList<>();
    for (String jar : args[0].split(File.pathSeparator)) jars.add(new File(jar).toURI().toURL());
    if (loader == null) loader = new URLClassLoader(jars.toArray(new URL[0]), null);
    Object apk = call("DexDataKt", "Apk", null, new File(args[2]), "");
    Object names = call("ObfuscationMapKt", "ObfuscationMap", null, new InputStreamReader(InputStream.nullInputStream()));
    if (args[1].equals("dump")) {
      Object profile = call("ArtProfileKt", "ArtProfile", null, new FileInputStream(args[3]));
      StringBuilder text = new StringBuilder();
      call("ProfileDumperKt", "dumpProfile", null, text, profile, apk, names, true);
      System.out.print(text);
      return;
    }
    Class<?> diagnostics = type("Diagnostics");
    Object quiet = java.lang.reflect.Proxy.newProxyInstance(loader, new Class<?>[] {diagnostics}, (self, method, given) -> null);
    Object rules = call("HumanReadableProfileKt", "HumanReadableProfile", null, new File(args[3]), quiet);
    Object profile = call("ArtProfileKt", "ArtProfile", null, rules, names, apk);
    for (String version : Arrays.asList(args).subList(5, args.length)) {
      try (OutputStream out = Files.newOutputStream(Path.of(args[4], version))) {
        call("ArtProfile", "save", profile, out, type("ArtProfileSerializer").getField(version).get(null));
      }
    }
  }

  static Class<?> type(String name) throws Exception { return loader.loadClass("com.android.tools.profgen." + name); }

  static Object call(String owner, String name, Object self, Object... args) throws Exception {
    for (Method method : type(owner).getMethods()) {
      Class<?>[] types = method.getParameterTypes();
      boolean fits = method.getName().equals(name) && types.length == args.length;
      for (int index = 0; fits && index < args.length; index++) fits = types[index].isPrimitive() || types[index].isInstance(args[index]);
      if (fits) return method.invoke(self, args);
    }
    throw new NoSuchMethodException(name);
  }
}
