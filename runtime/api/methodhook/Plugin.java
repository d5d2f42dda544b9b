package methodhook;

/** A plugin that {@link Plugins#load} has loaded. */
public final class Plugin {
  final PluginFile file;
  final Plugin[] needs;
  ClassLoader loader;
  Object entry;
  /** On Android: its ResourcesProvider. */
  Object resources;

  Plugin(PluginFile file, Plugin[] needs) {
    this.file = file;
    this.needs = needs;
  }

  public String id() {
    return file.id;
  }

  public int version() {
    return file.version;
  }

  /** The one instance of its entry class, or null if it names none. */
  public Object entry() {
    return entry;
  }

  public ClassLoader classLoader() {
    return loader;
  }

  /** Forgets it. Its objects, and the plugins that were loaded on top of it, go on working until they are dropped. */
  public void unload() {
    Plugins.unload(this);
  }
}
