package android.os;

public class Process {
  public static native boolean is64Bit();
}
