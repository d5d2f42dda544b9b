package android.content.res.loader;

public class ResourcesProvider {
  public static native ResourcesProvider loadFromApk(android.os.ParcelFileDescriptor file) throws java.io.IOException;
}
