package hooks;

import android.app.Activity;
import android.app.Application;
import android.os.Bundle;
import android.util.Log;
import java.lang.ref.WeakReference;
import java.lang.reflect.Field;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Knows which Activity, Fragment and destination of Navigation are in front. The presets clicks and screens share it. */
public final class Front {
  interface Listener {
    void cameToFront(String screen);
  }

  /** As Navigation prints one: {@code Destination(0x78d845ec) route=detail/{id} label=Detail class=a.DetailFragment}. */
  private static final Pattern DESTINATION =
      Pattern.compile("(?:^| destination=)[\\w$]*\\((0x\\w+|\\S+:id/\\w+)\\)(?: route=(.*?))?(?: label=.*?)?( class=\\S+)?$");

  /** The Fragments of these libraries are helpers, or parts of a picker. */
  private static final String NO_SCREEN = "(androidx|com\\.bumptech\\.glide|com\\.google\\.android\\.(gms|material))\\..*";

  /** By the class as it runs, which R8 may have renamed. */
  private static final Map<Class<?>, String> FRAGMENT_NAMES = new ConcurrentHashMap<>();
  private static final List<Object> RESUMED_FRAGMENTS = new ArrayList<>();
  private static final Map<Activity, String> ROUTES = new WeakHashMap<>();

  static Listener listener;
  private static WeakReference<Activity> activity;
  private static boolean isActivityResumed;
  private static WeakReference<Object> entry = new WeakReference<>(null);

  private Front() {}

  /** Such as {@code a.MainActivity > a.ShopFragment > detail/{id}}, with the parts that there are. Null without an Activity. */
  static String screen() {
    Activity current = activity == null ? null : activity.get();
    if (current == null) return null;
    String screen = current.getClass().getName();
    if (!RESUMED_FRAGMENTS.isEmpty()) {
      screen += " > " + FRAGMENT_NAMES.get(RESUMED_FRAGMENTS.get(RESUMED_FRAGMENTS.size() - 1).getClass());
    }
    return ROUTES.get(current) == null ? screen : screen + " > " + ROUTES.get(current);
  }

  public static void activityCreated(Activity created) {
    try {
      if (activity == null) created.getApplication().registerActivityLifecycleCallbacks(new Activities());
      activity = new WeakReference<>(created);
    } catch (Throwable thrown) {
      warn(thrown);
    }
  }

  public static void fragmentMade(Object fragment, String className) {
    if (!FRAGMENT_NAMES.containsKey(fragment.getClass())) FRAGMENT_NAMES.put(fragment.getClass(), className);
  }

  /** The constructors of its superclasses come here too, and the stack tells which one this is. */
  public static void constructorEnded(Object fragment, String className) {
    for (StackTraceElement frame : new Throwable().getStackTrace()) {
      if (!"<init>".equals(frame.getMethodName())) continue;
      if (fragment.getClass().getName().equals(frame.getClassName())) FRAGMENT_NAMES.put(fragment.getClass(), className);
      return;
    }
  }

  public static void platformFragmentChanged(Object fragment, String className, String method) {
    fragmentMade(fragment, className);
    fragmentChanged(fragment, method);
  }

  /** The method is one such as onResume or performPause. An override that calls super comes here twice. */
  public static void fragmentChanged(Object fragment, String method) {
    try {
      fragmentMade(fragment, fragment.getClass().getName());
      String name = FRAGMENT_NAMES.get(fragment.getClass());
      if (name.matches(NO_SCREEN)) return;
      if (method.endsWith("Pause")) {
        // A Fragment that makes way for another takes its NavHost along.
        if (RESUMED_FRAGMENTS.remove(fragment) && isActivityResumed) ROUTES.remove(activity.get());
      } else if (!RESUMED_FRAGMENTS.contains(fragment)) {
        RESUMED_FRAGMENTS.add(fragment);
        tell(name);
      }
    } catch (Throwable thrown) {
      warn(thrown);
    }
  }

  /** It takes the NavBackStackEntry that is now on top. */
  public static void navigated(Object top) {
    try {
      if (top == entry.get()) return;
      entry = new WeakReference<>(top);
      Matcher destination = destinationOf(top);
      if (destination == null) {
        Log.w("Screens", "this version of Navigation does not say which destination is in front");
        return;
      }
      // A Fragment reports itself.
      boolean isFragment = destination.group(3) != null;
      String route = destination.group(2) != null ? destination.group(2) : destination.group(1).replaceFirst(".*/", "");
      if (activity != null) ROUTES.put(activity.get(), isFragment ? null : route);
      if (!isFragment) tell(route);
    } catch (Throwable thrown) {
      warn(thrown);
    }
  }

  /** R8 renames or inlines each getter, and keeps toString. Before Navigation 2.6, only the destination itself has one. */
  private static Matcher destinationOf(Object top) throws IllegalAccessException {
    Matcher printed = DESTINATION.matcher(top.toString());
    if (printed.find()) return printed;
    for (Field field : top.getClass().getDeclaredFields()) {
      field.setAccessible(true);
      if (printed.reset(String.valueOf(field.get(top))).find()) return printed;
    }
    return null;
  }

  private static void tell(String screen) {
    try {
      if (listener != null) listener.cameToFront(screen);
    } catch (Throwable thrown) {
      warn(thrown);
    }
  }

  private static void warn(Throwable thrown) {
    Log.w("Screens", "a screen was not tracked", thrown);
  }

  private static final class Activities implements Application.ActivityLifecycleCallbacks {
    @Override
    public void onActivityResumed(Activity resumed) {
      activity = new WeakReference<>(resumed);
      isActivityResumed = true;
      tell(resumed.getClass().getName());
    }

    @Override
    public void onActivityPaused(Activity paused) {
      isActivityResumed = false;
    }

    @Override
    public void onActivityCreated(Activity created, Bundle state) {}

    @Override
    public void onActivityStarted(Activity started) {}

    @Override
    public void onActivityStopped(Activity stopped) {}

    @Override
    public void onActivitySaveInstanceState(Activity saved, Bundle state) {}

    @Override
    public void onActivityDestroyed(Activity destroyed) {}
  }
}
