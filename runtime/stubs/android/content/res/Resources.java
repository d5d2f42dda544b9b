package android.content.res;

public class Resources {
  public native void addLoaders(android.content.res.loader.ResourcesLoader... loaders);
}
