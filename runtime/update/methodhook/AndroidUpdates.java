package methodhook;

import android.content.pm.ApplicationInfo;
import android.os.Build;
import dalvik.system.PathClassLoader;
import java.io.File;
import java.io.IOException;

/** For the manifest only: the factory of an updatable app. */
public final class AndroidUpdates extends AndroidFactory {
  @Override
  public ClassLoader instantiateClassLoader(ClassLoader released, ApplicationInfo info) {
    // This storage can be read before the user has unlocked the device, and this folder is in no backup.
    File home = new File(info.deviceProtectedDataDir, "no_backup/methodhook");
    UpdateState update = Updates.start(new UpdateStore(home, new File(info.sourceDir), Build.VERSION.SDK_INT) {
      @Override
      void unpack(File artifact, File folder) throws IOException {
        AndroidLibraries.extract(artifact, folder);
      }

      @Override
      ClassLoader open(UpdateState state, File folder, ClassLoader parent) throws IOException {
        File apk = new File(folder, ARTIFACT);
        File first = new File(folder, FIRST);
        ClassLoader loader = new PathClassLoader((first.exists() ? first + ":" : "") + apk, folder.getPath(), parent);
        if (state.hasResources) AndroidResources.add(AndroidResources.open(apk));
        return loader;
      }
    });
    if (update != null) formerName = update.entryPoint;
    return super.instantiateClassLoader(update == null ? released : Running.loader, info);
  }
}
