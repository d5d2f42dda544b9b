package methodhook;

import android.content.Context;
import android.content.res.loader.ResourcesLoader;
import android.content.res.loader.ResourcesProvider;
import android.os.Build;
import android.os.ParcelFileDescriptor;
import java.io.File;
import java.io.IOException;

/**
 * The resources of updates and plugins, in one loader. Each new Activity takes the loaders of the Application, and sees
 * later changes. The types are hidden behind Object, since older versions lack them.
 */
final class AndroidResources {
  /** Set once Android has made it. */
  static volatile Object application;
  private static Object loader;

  private AndroidResources() {}

  static boolean areAvailable() {
    return Build.VERSION.SDK_INT >= 30;
  }

  static Object open(File apk) throws IOException {
    ParcelFileDescriptor file = ParcelFileDescriptor.open(apk, ParcelFileDescriptor.MODE_READ_ONLY);
    try {
      // It takes a copy of the descriptor.
      return ResourcesProvider.loadFromApk(file);
    } finally {
      file.close();
    }
  }

  static void add(Object provider) {
    ((ResourcesLoader) loader()).addProvider((ResourcesProvider) provider);
    if (application != null) attach(application);
  }

  static void remove(Object provider) {
    ((ResourcesLoader) loader()).removeProvider((ResourcesProvider) provider);
  }

  /** Adding a loader twice does nothing. */
  static void attach(Object context) {
    try {
      if (areAvailable()) ((Context) context).getResources().addLoaders((ResourcesLoader) loader());
    } catch (NullPointerException withoutBaseContext) {
      // The first component will attach it.
    }
  }

  private static synchronized Object loader() {
    if (loader == null) loader = new ResourcesLoader();
    return loader;
  }
}
