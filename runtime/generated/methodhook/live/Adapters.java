package methodhook.live;

/** Each run with a hookable rule writes this class. Owners are the classes with hook methods, by number. */
public final class Adapters {
  public static native int owners();

  /** The hooks of that class as Hooker reads them, or null if the object is of another. */
  public static native String describe(int owner, Object object);

  public static native Object call(int owner, int slot, Object object, Object[] values);
}
