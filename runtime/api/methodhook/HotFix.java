package methodhook;

import java.io.File;
import java.io.IOException;
import java.util.Arrays;
import java.util.HashMap;

/** Applies the files that "methodhook hotfix" writes. All methods may be called from any thread. */
public final class HotFix {
  private static final String LINKS = "methodhook.fix.Links";

  private static volatile int sequence;
  private static byte[] active;
  /** Set by {@link #start}. */
  private static File kept;
  private static Starts starts;

  private HotFix() {}

  /**
   * Switches all methods of the fix at once, and those of an earlier fix back. A call that is under way ends in its old
   * code. Applying the active fix again does nothing.
   *
   * @throws IOException if the fix is damaged, signed with another key, for another build, or not newer than the active
   *     one. Nothing has changed then.
   */
  public static synchronized void apply(File file) throws IOException {
    Signed fix = new Signed(file, "MHHOTFIX", "a hot fix");
    if (Arrays.equals(fix.bytes, active)) return;
    if (!fix.readText().equals(Released.build())) throw new IOException(file + " is a fix for another build");
    int next = fix.readInt();
    if (next <= sequence) throw new IOException(file + " has the sequence " + next + ", and fix " + sequence + " is active");
    Object[] routes;
    try {
      routes = load(fix);
    } catch (Exception | LinkageError cause) {
      throw Disk.failure(file + " cannot be loaded", cause);
    }
    if (kept != null && !file.equals(kept)) {
      Disk.write(kept, fix.bytes, 0, fix.bytes.length);
      starts.reset();
    }
    Guard.setFixes(routes);
    active = fix.bytes;
    sequence = next;
  }

  /** Restores the released code, and forgets a kept fix. */
  public static synchronized void revert() {
    Guard.setFixes(null);
    active = null;
    sequence = 0;
    if (kept != null) kept.delete();
  }

  /** That of the active fix, or 0. */
  public static int sequence() {
    return sequence;
  }

  /**
   * Applies the fix that is kept in this folder, and keeps each later one there. Call it first thing, and call
   * {@link #started} once the app is up. After three starts in a row without that, the fix is dropped. So is one that no
   * longer fits the app. It never throws.
   */
  public static synchronized void start(File folder) {
    if (kept != null) return;
    folder.mkdirs();
    kept = new File(folder, "kept.hotfix");
    starts = new Starts(new File(folder, "kept.starts"));
    if (starts.haveFailedTooOften()) kept.delete();
    if (!kept.exists()) return;
    try {
      starts.countFailure();
    } catch (IOException uncounted) {
      // A fix that could crash every start unnoticed has to wait for a disk with room.
      return;
    }
    try {
      apply(kept);
    } catch (IOException refused) {
      kept.delete();
    }
  }

  /** Says that this start went well. */
  public static synchronized void started() {
    if (starts != null) starts.reset();
  }

  private static Object[] load(Signed fix) throws Exception {
    byte[] dex = fix.readBytes();
    HashMap<String, byte[]> classes = new HashMap<>();
    for (int count = fix.readInt(); count > 0; count--) classes.put(fix.readText(), fix.readBytes());
    ClassLoader parent = Released.class.getClassLoader();
    ClassLoader loader = dex.length > 0 ? DexLoader.of(dex, parent) : MemoryLoader.of(classes, parent);
    // This makes a JVM verify each class now, and not when a fixed method is called.
    for (String name : classes.keySet()) Class.forName(name, false, loader).getDeclaredMethods();

    Object[] links = new Object[fix.readInt()];
    for (int index = 0; index < links.length; index++) {
      links[index] = Members.find(loader, fix.readText(), fix.readText(), fix.readText());
    }
    Class.forName(LINKS, true, loader).getDeclaredField("all").set(null, links);
    Object[] routes = new Object[fix.readInt()];
    for (int count = fix.readInt(); count > 0; count--) {
      routes[fix.readInt()] = Class.forName(fix.readText(), true, loader).getConstructor(int.class).newInstance(fix.readInt());
    }
    return routes;
  }
}
