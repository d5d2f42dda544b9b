package android.os;

/** Only to compile the runtime against. */
public final class Trace {
  public static native void beginSection(String name);

  public static native void endSection();
}
