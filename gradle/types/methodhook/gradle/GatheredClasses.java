package methodhook.gradle;

import java.io.BufferedOutputStream;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipOutputStream;
import org.gradle.api.GradleException;

/** For the script only. One run hooks all classes of an app, so they are put into one JAR, and taken apart again afterwards. */
public final class GatheredClasses {
  /** The first of February 1981, so that equal classes give an equal JAR. */
  private static final long ENTRY_TIME = 347241600000L;
  private static final String SIGNATURE = "(?i)META-INF/[^/]*\\.(SF|RSA|DSA|EC)";

  private GatheredClasses() {}

  /** The sources are JARs and folders. */
  public static void gather(Iterable<File> sources, File jar) throws IOException {
    gather(sources, jar, name -> true);
  }

  /** Leaves out the other files of the libraries, of which the build packs only some. */
  public static void gatherCode(Iterable<File> sources, File jar) throws IOException {
    gather(sources, jar, GatheredClasses::isCode);
  }

  private static void gather(Iterable<File> sources, File jar, Predicate<String> isWanted) throws IOException {
    try (Jar out = new Jar(jar, isWanted)) {
      for (File source : sources) {
        if (source.isDirectory()) out.addFolder(source.toPath());
        else if (source.isFile()) out.addJar(source);
      }
    }
  }

  /** `features` has the gathered JAR of each dynamic feature, with the file for its hooked classes. All else goes to the base. */
  public static void divide(File hooked, File base, Map<File, File> features) throws IOException {
    Map<String, File> homes = new HashMap<>();
    for (Map.Entry<File, File> feature : features.entrySet()) {
      try (ZipFile zip = new ZipFile(feature.getKey())) {
        for (ZipEntry entry : Collections.list(zip.entries())) {
          if (isCode(entry.getName())) homes.put(entry.getName(), feature.getValue());
        }
      }
    }
    Set<File> outputs = new HashSet<>(features.values());
    outputs.add(base);
    try (ZipFile zip = new ZipFile(hooked)) {
      for (File output : outputs) {
        try (Jar out = new Jar(output, name -> true)) {
          for (ZipEntry entry : Collections.list(zip.entries())) {
            if (homeOf(entry.getName(), homes, base).equals(output)) out.add(entry.getName(), zip.getInputStream(entry));
          }
        }
      }
    }
  }

  /** A class that methodhook has made for `Cart`, such as `Cart$$methodhook`, goes where `Cart` is. */
  private static File homeOf(String name, Map<String, File> homes, File base) {
    int made = name.indexOf("$$methodhook");
    return homes.getOrDefault(made < 0 ? name : name.substring(0, made) + ".class", base);
  }

  private static boolean isCode(String name) {
    return name.endsWith(".class") && !name.endsWith("module-info.class") && !name.startsWith("META-INF/");
  }

  private static final class Jar implements AutoCloseable {
    private final Set<String> seen = new HashSet<>();
    private final ZipOutputStream zip;
    private final Predicate<String> isWanted;

    Jar(File file, Predicate<String> isWanted) throws IOException {
      this.isWanted = isWanted;
      Files.createDirectories(file.toPath().getParent());
      OutputStream bytes = new BufferedOutputStream(Files.newOutputStream(file.toPath()));
      zip = new ZipOutputStream(bytes);
      zip.setLevel(1);
    }

    void addFolder(Path folder) throws IOException {
      List<Path> files;
      try (Stream<Path> all = Files.walk(folder)) {
        files = all.filter(Files::isRegularFile).sorted().collect(Collectors.toList());
      }
      for (Path file : files) add(folder.relativize(file).toString().replace(File.separatorChar, '/'), Files.newInputStream(file));
    }

    void addJar(File jar) throws IOException {
      try (ZipFile source = new ZipFile(jar)) {
        for (ZipEntry entry : Collections.list(source.entries())) add(entry.getName(), source.getInputStream(entry));
      }
    }

    void add(String name, InputStream content) throws IOException {
      try (InputStream in = content) {
        boolean isNew = seen.add(name);
        // D8 would refuse these, and which of the two is kept would be chance.
        if (!isNew && isCode(name)) throw new GradleException("The app has " + name + " twice.");
        if (!isNew || !isWanted.test(name) || name.endsWith("/") || name.matches(SIGNATURE)) return;
        ZipEntry entry = new ZipEntry(name);
        entry.setTime(ENTRY_TIME);
        zip.putNextEntry(entry);
        byte[] buffer = new byte[8192];
        for (int count = in.read(buffer); count >= 0; count = in.read(buffer)) zip.write(buffer, 0, count);
      }
    }

    @Override
    public void close() throws IOException {
      zip.close();
    }
  }
}
