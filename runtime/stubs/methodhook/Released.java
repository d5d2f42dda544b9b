package methodhook;

/** Each run that needs this class writes its own. */
public final class Released {
  /** "RSA" or "EC". */
  public static native String algorithm();

  /** The trusted public key, a character to a byte. */
  public static native String key();

  /** Tells this build from every other. */
  public static native String build();
}
