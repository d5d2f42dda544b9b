package methodhook;

import java.io.File;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;

/** Loads the files that "methodhook plugin pack" writes, from any thread. */
public final class Plugins {
  /** Replaced whole, so that a failed load changes nothing. */
  private static volatile LinkedHashMap<String, Plugin> loaded = new LinkedHashMap<>();

  private Plugins() {}

  /**
   * Loads a plugin, and first those that it needs: the ones that are loaded, or else the newest in files named *.plugin
   * beside it. It replaces an older version. For the loaded version it gives the same object, unless a plugin that it
   * needs has been replaced.
   *
   * @throws IOException if it is damaged, signed with another key, older than the loaded version, or cannot be started.
   *     The host and the other plugins are then as they were.
   */
  public static synchronized Plugin load(File file) throws IOException {
    LinkedHashMap<String, Plugin> before = loaded;
    try {
      return load(new PluginFile(file), new ArrayList<String>());
    } catch (IOException refused) {
      switchTo(before);
      throw refused;
    }
  }

  static synchronized void unload(Plugin plugin) {
    LinkedHashMap<String, Plugin> rest = new LinkedHashMap<>(loaded);
    if (rest.get(plugin.id()) == plugin) rest.remove(plugin.id());
    switchTo(rest);
  }

  private static Plugin load(PluginFile file, ArrayList<String> waiting) throws IOException {
    if (waiting.contains(file.id)) throw new IOException(file.path + " needs itself, by way of " + waiting);
    if (!file.hostBuild.isEmpty() && !file.hostBuild.equals(Running.build())) {
      throw new IOException(file.path + " is packed for another build of this app");
    }
    Plugin present = loaded.get(file.id);
    if (present != null && present.version() > file.version) {
      throw new IOException(file.path + " has the version " + file.version + ", and " + present.version() + " is loaded");
    }
    waiting.add(file.id);
    Plugin[] needs = new Plugin[file.needs.length];
    for (int index = 0; index < needs.length; index++) {
      needs[index] = loaded.get(file.needs[index]);
      if (needs[index] == null) needs[index] = load(findBeside(file, file.needs[index]), waiting);
    }
    waiting.remove(file.id);
    if (present != null && present.version() == file.version && Arrays.equals(present.needs, needs)) return present;
    return start(new Plugin(file, needs));
  }

  private static PluginFile findBeside(PluginFile user, String id) throws IOException {
    PluginFile newest = null;
    String trouble = "";
    for (File file : Disk.list(user.path.getAbsoluteFile().getParentFile())) {
      try {
        PluginFile each = file.getName().endsWith(".plugin") ? new PluginFile(file) : null;
        if (each != null && each.id.equals(id) && (newest == null || each.version > newest.version)) newest = each;
      } catch (IOException refused) {
        trouble = "; " + refused.getMessage();
      }
    }
    if (newest == null) throw new IOException(user.path + " needs the plugin " + id + ", which is not loaded or beside it" + trouble);
    return newest;
  }

  private static Plugin start(Plugin plugin) throws IOException {
    PluginFile file = plugin.file;
    try {
      ClassLoader parent = new PluginParent(plugin);
      plugin.loader = file.isApk ? AndroidPlugins.open(plugin, parent) : PluginJar.of(file.archive, parent);
      file.archive = null;
      LinkedHashMap<String, Plugin> more = new LinkedHashMap<>(loaded);
      more.put(file.id, plugin);
      // Its constructor may use its resources.
      switchTo(more);
      if (!file.entry.isEmpty()) plugin.entry = Class.forName(file.entry, true, plugin.loader).getConstructor().newInstance();
      return plugin;
    } catch (InvocationTargetException thrown) {
      throw Disk.failure(file.path + " cannot be started", thrown.getCause());
    } catch (Throwable cause) {
      throw Disk.failure(file.path + " cannot be loaded", cause);
    }
  }

  private static void switchTo(LinkedHashMap<String, Plugin> next) {
    ArrayList<Plugin> before = inUse(loaded);
    ArrayList<Plugin> after = inUse(next);
    for (Plugin each : after) if (each.resources != null && !before.contains(each)) AndroidResources.add(each.resources);
    for (Plugin each : before) if (each.resources != null && !after.contains(each)) AndroidResources.remove(each.resources);
    loaded = next;
    Running.components = new Running.Components() {
      @Override
      public ClassLoader loaderOf(String className) {
        for (Plugin each : loaded.values()) if (Running.find(className, each.loader) != null) return each.loader;
        return null;
      }
    };
  }

  private static ArrayList<Plugin> inUse(LinkedHashMap<String, Plugin> plugins) {
    ArrayList<Plugin> all = new ArrayList<>(plugins.values());
    for (int index = 0; index < all.size(); index++) {
      for (Plugin need : all.get(index).needs) if (!all.contains(need)) all.add(need);
    }
    return all;
  }
}
