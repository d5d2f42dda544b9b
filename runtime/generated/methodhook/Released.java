package methodhook;

/** Each run that needs this class writes its own. */
public final class Released {
  /** "RSA" or "EC". */
  public static native String algorithm();

  /** The trusted public key, a character to a byte. */
  public static native String key();

  /** Tells this build from every other. */
  public static native String build();

  /** The main class or the factory that the artifact had, or nothing. */
  public static native String replaced();

  public static native boolean hostsPlugins();

  /** The components of the manifest that the host has no class for, each between spaces. */
  public static native String pluginComponents();
}
