package android.util;

/** Only to compile the runtime against. */
public final class Log {
  public static native int d(String tag, String message);

  public static native int e(String tag, String message, Throwable thrown);
}
