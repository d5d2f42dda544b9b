package methodhook;

/** For woven code only: type = trace, where android.os.Trace may be missing (before API 18, or on a JVM) or throw (in unit tests). */
public final class Tracer {
  private static boolean missing;

  private Tracer() {}

  public static void beginSection(String name) {
    if (missing) return;
    try {
      android.os.Trace.beginSection(name);
    } catch (LinkageError | RuntimeException absent) {
      missing = true;
    }
  }

  public static void endSection() {
    if (missing) return;
    try {
      android.os.Trace.endSection();
    } catch (LinkageError | RuntimeException absent) {
      missing = true;
    }
  }
}
