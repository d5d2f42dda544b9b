package methodhook;

import android.os.Build;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** Takes an APK's native libraries out, as an install does. */
final class AndroidLibraries {
  private AndroidLibraries() {}

  /** Those of the best ABI that this process can run. */
  static void extract(File apk, File folder) throws IOException {
    ZipFile zip = new ZipFile(apk);
    try {
      ArrayList<ZipEntry> libraries = new ArrayList<>();
      for (ZipEntry entry : Collections.list(zip.entries())) {
        if (entry.getName().startsWith("lib/") && entry.getName().endsWith(".so")) libraries.add(entry);
      }
      if (libraries.isEmpty()) return;
      for (String abi : abis()) if (extract(zip, libraries, "lib/" + abi + "/", folder)) return;
      throw new IOException("it has no native libraries for this process");
    } finally {
      zip.close();
    }
  }

  private static String[] abis() {
    if (Build.VERSION.SDK_INT < 23) return Build.SUPPORTED_ABIS;
    return android.os.Process.is64Bit() ? Build.SUPPORTED_64_BIT_ABIS : Build.SUPPORTED_32_BIT_ABIS;
  }

  private static boolean extract(ZipFile zip, ArrayList<ZipEntry> libraries, String prefix, File folder) throws IOException {
    boolean hasAny = false;
    for (ZipEntry entry : libraries) {
      if (!entry.getName().startsWith(prefix) || entry.getName().indexOf('/', prefix.length()) >= 0) continue;
      File file = new File(folder, entry.getName().substring(prefix.length()));
      try (FileOutputStream out = new FileOutputStream(file)) {
        Disk.copy(zip.getInputStream(entry), out);
        out.getFD().sync();
      }
      file.setReadOnly();
      hasAny = true;
    }
    return hasAny;
  }
}
