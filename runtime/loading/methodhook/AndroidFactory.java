package methodhook;

import android.app.Activity;
import android.app.AppComponentFactory;
import android.app.Application;
import android.app.Service;
import android.content.BroadcastReceiver;
import android.content.ContentProvider;
import android.content.Context;
import android.content.Intent;
import android.content.pm.ApplicationInfo;

/**
 * For the manifest only. Android asks it for the class loader (from API 29), then for the Application, and then for each
 * component. It passes each request on to the factory that the app had.
 */
public class AndroidFactory extends AppComponentFactory {
  String formerName = Released.replaced();
  private AppComponentFactory former;

  /** An update's Application class calls this first, with its base context. */
  public static void attach(Context context) {
    if (context != null) AndroidResources.attach(context);
  }

  @Override
  public ClassLoader instantiateClassLoader(ClassLoader loader, ApplicationInfo info) {
    return former(loader).instantiateClassLoader(loader, info);
  }

  @Override
  public Application instantiateApplication(ClassLoader loader, String name)
      throws ClassNotFoundException, IllegalAccessException, InstantiationException {
    Application made = former(loader).instantiateApplication(loader, name);
    AndroidResources.application = made;
    return made;
  }

  @Override
  public Activity instantiateActivity(ClassLoader loader, String name, Intent intent)
      throws ClassNotFoundException, IllegalAccessException, InstantiationException {
    ClassLoader home = homeOf(name, loader);
    return home == null ? new AndroidStandIns.NoActivity() : former(loader).instantiateActivity(home, name, intent);
  }

  @Override
  public Service instantiateService(ClassLoader loader, String name, Intent intent)
      throws ClassNotFoundException, IllegalAccessException, InstantiationException {
    ClassLoader home = homeOf(name, loader);
    return home == null ? new AndroidStandIns.NoService() : former(loader).instantiateService(home, name, intent);
  }

  @Override
  public BroadcastReceiver instantiateReceiver(ClassLoader loader, String name, Intent intent)
      throws ClassNotFoundException, IllegalAccessException, InstantiationException {
    ClassLoader home = homeOf(name, loader);
    return home == null ? new AndroidStandIns.NoReceiver() : former(loader).instantiateReceiver(home, name, intent);
  }

  @Override
  public ContentProvider instantiateProvider(ClassLoader loader, String name)
      throws ClassNotFoundException, IllegalAccessException, InstantiationException {
    ClassLoader home = homeOf(name, loader);
    return home == null ? new AndroidStandIns.NoProvider() : former(loader).instantiateProvider(home, name);
  }

  /** Null for a component that the manifest declares for a plugin which is not loaded. */
  private static ClassLoader homeOf(String name, ClassLoader loader) {
    if (Released.hostsPlugins() || Running.loader != Running.class.getClassLoader()) attach((Context) AndroidResources.application);
    if (!Released.hostsPlugins() || Running.find(name, loader) != null) return loader;
    ClassLoader plugin = Running.components == null ? null : Running.components.loaderOf(name);
    return plugin != null || Released.pluginComponents().contains(" " + name + " ") ? plugin : loader;
  }

  private synchronized AppComponentFactory former(ClassLoader loader) {
    try {
      if (former == null && !formerName.isEmpty()) former = (AppComponentFactory) loader.loadClass(formerName).newInstance();
    } catch (ReflectiveOperationException absent) {
      // Android too goes on without a factory that it cannot make.
    }
    if (former == null) former = new AppComponentFactory();
    return former;
  }
}
