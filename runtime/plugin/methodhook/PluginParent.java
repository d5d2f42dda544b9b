package methodhook;

import java.util.Arrays;
import java.util.HashSet;

/** What a plugin sees beside itself: the platform, what the host shares, and the plugins that it needs. */
final class PluginParent extends ClassLoader {
  private final ClassLoader host = Running.loader;
  private final HashSet<String> shared;
  private final Plugin[] needs;

  PluginParent(Plugin plugin) {
    super(Running.loader.getParent());
    shared = new HashSet<>(Arrays.asList(plugin.file.shared));
    needs = plugin.needs;
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    Class<?> found = isShared(name) ? Running.find(name, host) : null;
    for (int index = 0; found == null && index < needs.length; index++) {
      found = Running.find(name, needs[index].loader);
      // Another plugin may see more of the host.
      if (found != null && found.getClassLoader() == host) found = null;
    }
    if (found == null) throw new ClassNotFoundException(name);
    return found;
  }

  private boolean isShared(String name) {
    if (shared.isEmpty() || shared.contains(name) || name.startsWith("methodhook.")) return true;
    for (int dot = name.indexOf('.'); dot >= 0; dot = name.indexOf('.', dot + 1)) {
      if (shared.contains(name.substring(0, dot + 1))) return true;
    }
    return false;
  }
}
