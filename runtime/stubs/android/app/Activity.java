package android.app;

public class Activity extends android.content.Context {
  protected native void onCreate(android.os.Bundle state);
  public native void finish();
}
