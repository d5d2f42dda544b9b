package methodhook;

/**
 * For woven code only: type = record and type = cover. This is a template. Each run of methodhook adds a copy under a
 * name of its own, with its own methods in {@link #names}, so that a hooked library and a hooked app share one recording.
 */
public final class Probes {
  /** For each method, where the file says that it ran. Zero once that is written, or if nothing is recorded. */
  private static final int[] MARKS = new int[count()];
  /** The id that the first method has in the recording, or zero. */
  private static final int FIRST = Recording.register(names(), MARKS);

  private Probes() {}

  private static int count() {
    return 0;
  }

  private static String[] names() {
    return null;
  }

  public static void cover(int method) {
    int mark = MARKS[method];
    if (mark == 0) return;
    try {
      Recording.mark(mark);
      MARKS[method] = 0;
    } catch (Throwable outOfStack) {
      // The next call tries again.
    }
  }

  /** Returns the token for the end of this call. */
  public static Object enter(int method) {
    if (FIRST == 0) return null;
    try {
      cover(method);
      Track track = Track.current();
      track.add(Track.ENTER | FIRST + method);
      return track;
    } catch (Throwable outOfStackOrMemory) {
      return null;
    }
  }

  public static void exit(Object token, int method) {
    leave(token, Track.EXIT | FIRST + method);
  }

  public static void fail(Object token, int method) {
    leave(token, Track.THROW | FIRST + method);
  }

  private static void leave(Object token, int event) {
    try {
      if (token != null) ((Track) token).add(event);
    } catch (Throwable outOfStackOrMemory) {
      // The viewer ends this call with its caller.
    }
  }
}
