package methodhook;

import dalvik.system.DexClassLoader;
import java.io.File;
import java.io.IOException;
import java.util.HashSet;

/** Opens a plugin that is an APK. */
final class AndroidPlugins {
  private static final HashSet<String> OWN_FOLDERS = new HashSet<>();

  private AndroidPlugins() {}

  /** Each load has its own folder, since Android lets only one class loader have a native library's file. */
  static ClassLoader open(Plugin plugin, ClassLoader parent) throws IOException {
    // That is the app's private cache.
    File all = new File(System.getProperty("java.io.tmpdir"), "methodhook-plugins");
    all.mkdirs();
    for (File each : Disk.list(all)) if (!OWN_FOLDERS.contains(each.getName()) && !Folders.isInUse(each)) Folders.delete(each);
    File folder = Folders.makeIn(all);
    OWN_FOLDERS.add(folder.getName());
    Folders.use(folder);
    File apk = new File(folder, "plugin.apk");
    Disk.write(apk, plugin.file.archive, 0, plugin.file.archive.length);
    // Android 14 loads no code from a file that can be written.
    apk.setReadOnly();
    AndroidLibraries.extract(apk, folder);
    if (plugin.file.hasResources && !AndroidResources.areAvailable()) throw new IOException("its resources need Android 11");
    if (plugin.file.hasResources) plugin.resources = AndroidResources.open(apk);
    return new DexClassLoader(apk.getPath(), folder.getPath(), folder.getPath(), parent);
  }
}
