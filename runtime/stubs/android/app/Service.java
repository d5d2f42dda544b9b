package android.app;

public abstract class Service extends android.content.Context {
  public abstract android.os.IBinder onBind(android.content.Intent intent);
  public native void onCreate();
  public final native void stopSelf();
}
