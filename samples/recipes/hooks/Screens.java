package hooks;

import android.util.Log;

/** The hook of the preset screens. */
public final class Screens {
  /** Send the event to your own analytics here. It runs on the main thread, and what it throws is only logged. */
  private static void track(String screen) {
    Log.d("Screens", screen);
  }

  private Screens() {}

  public static void start() {
    Front.listener = Screens::track;
  }
}
