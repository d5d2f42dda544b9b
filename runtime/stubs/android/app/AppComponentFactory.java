package android.app;

import android.content.*;
import android.content.pm.ApplicationInfo;

public class AppComponentFactory {
  public native ClassLoader instantiateClassLoader(ClassLoader loader, ApplicationInfo info);
  public native Application instantiateApplication(ClassLoader loader, String name) throws ReflectiveOperationException;
  public native Activity instantiateActivity(ClassLoader loader, String name, Intent intent) throws ReflectiveOperationException;
  public native Service instantiateService(ClassLoader loader, String name, Intent intent) throws ReflectiveOperationException;
  public native BroadcastReceiver instantiateReceiver(ClassLoader loader, String name, Intent intent) throws ReflectiveOperationException;
  public native ContentProvider instantiateProvider(ClassLoader loader, String name) throws ReflectiveOperationException;
}
