package methodhook;

/** For woven code only. Null is zero or false, so a hook that does not proceed may simply return null. */
public final class Unbox {
  private Unbox() {}

  /** The result of a void method. */
  public static Object nothing() {
    return null;
  }

  public static boolean booleanOf(Object value) {
    return value != null && (Boolean) value;
  }

  public static char charOf(Object value) {
    return value == null ? 0 : ((Character) value).charValue();
  }

  public static byte byteOf(Object value) {
    return (byte) intOf(value);
  }

  public static short shortOf(Object value) {
    return (short) intOf(value);
  }

  public static int intOf(Object value) {
    return value == null ? 0 : ((Number) value).intValue();
  }

  public static long longOf(Object value) {
    return value == null ? 0 : ((Number) value).longValue();
  }

  public static float floatOf(Object value) {
    return value == null ? 0 : ((Number) value).floatValue();
  }

  public static double doubleOf(Object value) {
    return value == null ? 0 : ((Number) value).doubleValue();
  }
}
