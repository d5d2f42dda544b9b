package android.app;

/** Not a class of Android: it plays the system, and takes an activity through its life. */
public final class Launcher {
  public static void main(String[] args) throws Exception {
    launch((Activity) Class.forName(args[0]).newInstance());
  }

  public static void launch(Activity activity) {
    activity.onCreate(null);
    activity.onStart();
    activity.onResume();
    activity.onPause();
    activity.onStop();
    activity.onDestroy();
  }
}
