package hooks;

import android.app.Activity;
import android.app.Dialog;
import android.os.Handler;
import android.os.Looper;
import android.util.Log;
import android.view.MenuItem;
import android.view.MotionEvent;
import android.view.View;
import android.view.Window;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Proxy;

/** The hooks of the preset clicks. Each catches all, so that tracking never crashes the app. */
public final class Clicks {
  /** Send the event to your own analytics here. It runs on the main thread, before the app handles the click. */
  private static void track(String label, String screen) {
    Log.d("Clicks", "\"" + label + "\" on " + screen);
  }

  /** A View hands its tap to a listener a moment later, and that one may call others. All of that is one click. */
  private static final long ECHO_MILLIS = 200;

  private static boolean isEcho;
  private static Handler handler;

  private Clicks() {}

  /** Before and after an Activity or a Dialog passes a touch to its Views. */
  public static void windowTouched(Object owner, MotionEvent event) {
    try {
      if (event.getActionMasked() == MotionEvent.ACTION_DOWN) isEcho = false;
      if (event.getActionMasked() != MotionEvent.ACTION_UP || isEcho) return;
      Window window = owner instanceof Activity ? ((Activity) owner).getWindow() : ((Dialog) owner).getWindow();
      View tapped = ViewTargets.tappedIn(window.peekDecorView(), event);
      if (tapped != null) report(ViewTargets.labelOf(tapped), "?");
    } catch (Throwable thrown) {
      warn(thrown);
    }
  }

  /** A dialog of Android's own class has no code in the app, so its touches are watched through its window. */
  public static void dialogMade(Dialog dialog) {
    try {
      if (dialog == null || dialog.getClass().getClassLoader() != Dialog.class.getClassLoader()) return;
      Window window = dialog.getWindow();
      if (window.getCallback() == dialog) window.setCallback(watching(dialog));
    } catch (Throwable thrown) {
      warn(thrown);
    }
  }

  /** For the clicks that are no touch of such a window: in a popup, by a key, or by a screen reader. */
  public static void clicked(String listenerClass, View view) {
    try {
      // Anonymous classes, and the classes that a dexer makes of lambdas, are named after their outer class.
      String place = listenerClass.replaceFirst("\\$.*", "");
      if (!isEcho && view != null && view.isShown()) report(ViewTargets.labelOf(view), place);
    } catch (Throwable thrown) {
      warn(thrown);
    }
  }

  public static void menuItemClicked(MenuItem item) {
    try {
      if (!isEcho && item != null) report(new Label("MenuItem").add(item.getTitle(), null, null), "?");
    } catch (Throwable thrown) {
      warn(thrown);
    }
  }

  public static void composeTouched(View host, MotionEvent event) {
    try {
      ComposeTargets.touched(host, event);
    } catch (Throwable thrown) {
      warn(thrown);
    }
  }

  /** Compose has decided that the touch is a click, and is about to call its onClick. */
  public static void composeClicked() {
    try {
      Label label = ComposeTargets.takeTapped();
      if (label != null) report(label, "?");
    } catch (Throwable thrown) {
      warn(thrown);
    }
  }

  private static void report(Label label, String screenIfUnknown) {
    if (handler == null) handler = new Handler(Looper.getMainLooper());
    isEcho = true;
    handler.removeCallbacksAndMessages(null);
    handler.postDelayed(() -> isEcho = false, ECHO_MILLIS);
    String screen = Front.screen();
    track(label.toString(), screen == null ? screenIfUnknown : screen);
  }

  private static Window.Callback watching(Dialog dialog) {
    Class<?>[] types = {Window.Callback.class};
    return (Window.Callback) Proxy.newProxyInstance(Clicks.class.getClassLoader(), types, (proxy, method, args) -> {
      boolean isTouch = method.getName().equals("dispatchTouchEvent");
      if (isTouch) windowTouched(dialog, (MotionEvent) args[0]);
      try {
        return method.invoke(dialog, args);
      } catch (InvocationTargetException wrapped) {
        throw wrapped.getCause();
      } finally {
        if (isTouch) windowTouched(dialog, (MotionEvent) args[0]);
      }
    });
  }

  private static void warn(Throwable thrown) {
    Log.w("Clicks", "a click was not tracked", thrown);
  }
}
