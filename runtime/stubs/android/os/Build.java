package android.os;

public class Build {
  public static String[] SUPPORTED_ABIS, SUPPORTED_32_BIT_ABIS, SUPPORTED_64_BIT_ABIS;

  public static class VERSION {
    public static int SDK_INT;
  }
}
