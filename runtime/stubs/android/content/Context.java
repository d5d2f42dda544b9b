package android.content;

public abstract class Context {
  public native android.content.res.Resources getResources();
}
