package methodhook;

import java.util.HashMap;

/** For woven code only: the original name of an object's class in a minified app. */
public final class Names {
  private static final HashMap<Class<?>, String> KNOWN = new HashMap<>();

  private Names() {}

  /** The table reads ";a.b=org.example.Name;" and lists the renamed classes that the object can have. */
  public static synchronized String original(Object self, String table) {
    String name = KNOWN.get(self.getClass());
    if (name != null) return name;
    name = self.getClass().getName();
    int entry = table.indexOf(";" + name + "=");
    if (entry >= 0) {
      int start = entry + name.length() + 2;
      int end = start;
      while (table.charAt(end) != ';') end++;
      name = table.substring(start, end);
    }
    KNOWN.put(self.getClass(), name);
    return name;
  }
}
