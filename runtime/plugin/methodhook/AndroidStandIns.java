package methodhook;

import android.content.ContentValues;
import android.content.Context;
import android.content.Intent;
import android.net.Uri;

/** Android may start a plugin's component before the app has loaded that plugin. These do nothing in its place. */
final class AndroidStandIns {
  private AndroidStandIns() {}

  static final class NoActivity extends android.app.Activity {
    @Override
    protected void onCreate(android.os.Bundle state) {
      // The saved state names classes that are not there.
      super.onCreate(null);
      finish();
    }
  }

  static final class NoService extends android.app.Service {
    @Override
    public void onCreate() {
      stopSelf();
    }

    @Override
    public android.os.IBinder onBind(Intent intent) {
      return null;
    }
  }

  static final class NoReceiver extends android.content.BroadcastReceiver {
    @Override
    public void onReceive(Context context, Intent intent) {}
  }

  static final class NoProvider extends android.content.ContentProvider {
    public boolean onCreate() {
      return false;
    }

    public android.database.Cursor query(Uri uri, String[] columns, String selection, String[] arguments, String order) {
      return null;
    }

    public String getType(Uri uri) {
      return null;
    }

    public Uri insert(Uri uri, ContentValues values) {
      return null;
    }

    public int delete(Uri uri, String selection, String[] arguments) {
      return 0;
    }

    public int update(Uri uri, ContentValues values, String selection, String[] arguments) {
      return 0;
    }
  }
}
