package android.content.res.loader;

public class ResourcesLoader {
  public native void addProvider(ResourcesProvider provider);
  public native void removeProvider(ResourcesProvider provider);
}
