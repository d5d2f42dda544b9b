package methodhook;

/** For woven code only: type = log and type = safe. Nothing here may throw into the app. */
public final class Logger {
  private static final String TAG = "methodhook";
  private static final int LONGEST_VALUE = 200;
  private static final int MOST_ITEMS = 20;
  /** Set while a line is written, since toString and the output stream may be hooked themselves. */
  private static final ThreadLocal<Object> BUSY = new ThreadLocal<>();
  private static final Object NO_RESULT = new Object();

  private static boolean noLogcat;

  private Logger() {}

  /** Returns the start time. */
  public static long enter(String method, Object[] args) {
    if (acquire()) {
      try {
        StringBuilder line = new StringBuilder("--> ").append(method).append('(');
        for (int index = 0; index < args.length; index++) describe(line.append(index > 0 ? ", " : ""), args[index]);
        print(line.append(')').toString(), null);
      } finally {
        BUSY.set(null);
      }
    }
    return System.nanoTime();
  }

  public static void exit(String method, long start) {
    leave(method, start, "", NO_RESULT);
  }

  public static void exit(String method, long start, Object result) {
    leave(method, start, " = ", result);
  }

  public static void fail(String method, long start, Throwable thrown) {
    leave(method, start, " threw ", thrown);
  }

  public static void swallow(String method, Throwable thrown) {
    if (!acquire()) return;
    try {
      print(describe(new StringBuilder(method).append(" threw "), thrown).toString(), thrown);
    } finally {
      BUSY.set(null);
    }
  }

  private static boolean acquire() {
    if (BUSY.get() != null) return false;
    BUSY.set(BUSY);
    return true;
  }

  private static void leave(String method, long start, String verb, Object outcome) {
    long micros = (System.nanoTime() - start) / 1000;
    if (!acquire()) return;
    try {
      StringBuilder line = new StringBuilder("<-- ").append(method).append(verb);
      if (outcome != NO_RESULT) describe(line, outcome);
      String fraction = String.valueOf(1000 + micros % 1000).substring(1);
      print(line.append(" [").append(micros / 1000).append('.').append(fraction).append(" ms]").toString(), null);
    } finally {
      BUSY.set(null);
    }
  }

  /** A value stays on its line, so it cannot pass for another entry of the log. */
  private static StringBuilder describe(StringBuilder line, Object value) {
    String text;
    try {
      text = String.valueOf((Object) textOf(value));
    } catch (Throwable broken) {
      text = value.getClass().getName();
    }
    String quote = value instanceof String ? "\"" : "";
    line.append(quote);
    for (int index = 0; index < Math.min(text.length(), LONGEST_VALUE); index++) {
      char unit = text.charAt(index);
      if (unit == '\n') line.append("\\n");
      else line.append(unit < ' ' || (unit >= 0x7f && unit < 0xa0) ? '?' : unit);
    }
    return line.append(text.length() > LONGEST_VALUE ? "..." : "").append(quote);
  }

  private static String textOf(Object value) {
    if (value == null || !value.getClass().isArray()) return String.valueOf(value);
    StringBuilder text = new StringBuilder("[");
    for (int index = 0, length = lengthOf(value); index < Math.min(length, MOST_ITEMS + 1); index++) {
      text.append(index > 0 ? ", " : "").append(index < MOST_ITEMS ? itemOf(value, index) : "...");
    }
    return text.append(']').toString();
  }

  private static int lengthOf(Object array) {
    if (array instanceof boolean[]) return ((boolean[]) array).length;
    if (array instanceof byte[]) return ((byte[]) array).length;
    if (array instanceof char[]) return ((char[]) array).length;
    if (array instanceof short[]) return ((short[]) array).length;
    if (array instanceof int[]) return ((int[]) array).length;
    if (array instanceof long[]) return ((long[]) array).length;
    if (array instanceof float[]) return ((float[]) array).length;
    if (array instanceof double[]) return ((double[]) array).length;
    return ((Object[]) array).length;
  }

  private static Object itemOf(Object array, int index) {
    if (array instanceof boolean[]) return ((boolean[]) array)[index];
    if (array instanceof byte[]) return ((byte[]) array)[index];
    if (array instanceof char[]) return ((char[]) array)[index];
    if (array instanceof short[]) return ((short[]) array)[index];
    if (array instanceof int[]) return ((int[]) array)[index];
    if (array instanceof long[]) return ((long[]) array)[index];
    if (array instanceof float[]) return ((float[]) array)[index];
    if (array instanceof double[]) return ((double[]) array)[index];
    return ((Object[]) array)[index];
  }

  private static void print(String line, Throwable thrown) {
    if (!noLogcat) {
      try {
        if (thrown == null) android.util.Log.d(TAG, line);
        else android.util.Log.e(TAG, line, thrown);
        return;
      } catch (LinkageError | RuntimeException absent) {
        // The android.jar of unit tests has the class, but its methods throw.
        noLogcat = true;
      }
    }
    System.err.println(TAG + ": " + line);
    if (thrown != null) thrown.printStackTrace();
  }
}
