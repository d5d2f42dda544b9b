package device;

import android.content.Context;
import android.content.Intent;
import android.content.pm.ApplicationInfo;
import android.content.res.Resources;
import android.graphics.Bitmap;
import android.graphics.Canvas;
import android.graphics.drawable.Drawable;
import host.BootLoader;
import host.Main;
import java.io.File;
import java.io.PrintStream;
import java.lang.reflect.InvocationTargetException;
import java.lang.reflect.Method;
import java.lang.reflect.Modifier;
import java.time.Duration;
import java.util.Arrays;
import java.util.Iterator;
import org.junit.Test;
import org.robolectric.annotation.*;
import org.robolectric.shadows.ShadowChoreographer;
import org.robolectric.shadows.ShadowLog;
import org.robolectric.shadows.ShadowTrace;

/** One process of the app, inside Robolectric's sandbox. */
@Config(sdk = 36, qualifiers = "w360dp-h640dp-xhdpi",
    shadows = {Shadows.RealLoadedApk.class, Shadows.RealActivity.class, Shadows.AppContext.class, Shadows.NoDebugger.class, Shadows.Packages.class,
        Shadows.Unlocked.class, Shadows.JdkTrust.class})
@GraphicsMode(GraphicsMode.Mode.NATIVE)
@ResourcesMode(ResourcesMode.Mode.NATIVE)
@ConscryptMode(ConscryptMode.Mode.OFF)
public class Steps {
  private static final String CHATTER = "Configuration|SystemFonts|GraphicsEnvironment|DesktopModeFlags|DisplayManager|ViewRootImpl|WindowOnBackDispatcher"
      + "|ProfileInstaller";

  private SystemServer system;
  private boolean hasFailed;

  @Test
  public void run() {
    BootLoader.sandbox = getClass().getClassLoader();
    ShadowLog.stream = new PrintStream(System.out) {
      @Override
      public void println(String line) {
        if (!line.matches("(?s)([VDIW]/(" + CHATTER + ")|E/RippleDrawable): .*")) super.println(line);
      }
    };
    // Otherwise an endless animation never lets the main thread rest.
    ShadowChoreographer.setPaused(true);
    ShadowChoreographer.setFrameDelay(Duration.ofMillis(50));
    // As on Android, what a thread or a coroutine does not catch ends the process.
    Thread.setDefaultUncaughtExceptionHandler((thread, thrown) -> {
      report(thrown);
      end();
    });
    attempt(() -> {
      system = new SystemServer(new File(Main.args[0]), new File(Main.args[1]));
      system.bindApplication();
    });
    boolean goesOn = !hasFailed && Boolean.getBoolean("device.keepGoing");
    for (String step : Arrays.copyOfRange(Main.args, 2, Main.args.length)) {
      if (hasFailed && !goesOn) break;
      System.out.println("> " + step);
      attempt(() -> {
        String[] words = step.split(" ", 2);
        take(words[0], words.length > 1 ? words[1] : "");
        system.settle();
      });
    }
    end();
  }

  /** Android kills a process without notice. */
  private void end() {
    System.out.flush();
    Runtime.getRuntime().halt(hasFailed ? 1 : 0);
  }

  private void take(String verb, String rest) throws Exception {
    String app = system.apk.packageName;
    switch (verb) {
      case "launch" -> system.launch(rest.isEmpty()
          ? system.packages.getLaunchIntentForPackage(app)
          : new Intent().setClassName(app, rest.startsWith(".") ? app + rest : rest));
      case "click" -> Screen.click(rest);
      case "swipe" -> Screen.swipe(rest);
      case "swipe-and-stop" -> Screen.swipeAndStop(rest);
      case "texts" -> Screen.printTexts();
      case "screenshot" -> Screen.screenshot(rest);
      case "sections" -> ShadowTrace.getPreviousSections().forEach(name -> System.out.println("section " + name));
      case "icon" -> icon(rest);
      case "package" -> {
        System.out.println(system.thread.getApplication().getPackageName());
        system.apk.providers.forEach(each -> System.out.println(each.className + ": " + each.info.authority));
      }
      case "back" -> system.top().finish();
      case "close" -> system.closeAll();
      case "recreate" -> system.top().recreate();
      case "call" -> call(Arrays.asList(rest.split(" ")).iterator());
      case "sleep" -> Thread.sleep((long) (Double.parseDouble(rest) * 1000));
      default -> throw new IllegalArgumentException("no such step: " + verb);
    }
  }

  /** As a launcher would: from the installed file alone. */
  private void icon(String file) throws Exception {
    ApplicationInfo info = system.apk.applicationInfo;
    var assets = new android.content.res.AssetManager();
    assets.addAssetPath(info.sourceDir);
    Resources resources = new Resources(assets, Resources.getSystem().getDisplayMetrics(), Resources.getSystem().getConfiguration());
    System.out.println(info.labelRes == 0 ? info.nonLocalizedLabel : resources.getText(info.labelRes));
    Drawable icon = resources.getDrawable(info.icon, null);
    Bitmap picture = Bitmap.createBitmap(192, 192, Bitmap.Config.ARGB_8888);
    icon.setBounds(0, 0, 192, 192);
    icon.draw(new Canvas(picture));
    Screen.save(picture, file);
  }

  private void call(Iterator<String> words) throws Exception {
    Context context = system.thread.getApplication();
    String name = words.next();
    int dot = name.lastIndexOf('.');
    Method method = Arrays.stream(context.getClassLoader().loadClass(name.substring(0, dot)).getMethods())
        .filter(each -> Modifier.isStatic(each.getModifiers()) && each.getName().equals(name.substring(dot + 1))).findFirst()
        .orElseThrow(() -> new NoSuchMethodException(name));
    Object[] args = Arrays.stream(method.getParameterTypes()).map(type -> switch (type.getSimpleName()) {
      case "Context" -> context;
      case "Activity" -> system.top();
      case "File" -> new File(words.next()).getAbsoluteFile();
      case "int" -> Integer.valueOf(words.next());
      default -> words.next();
    }).toArray();
    Object result = method.invoke(null, args);
    if (method.getReturnType() != void.class) System.out.println(result);
  }

  private void attempt(AutoCloseable action) {
    try {
      action.close();
    } catch (Throwable thrown) {
      report(thrown instanceof InvocationTargetException ? thrown.getCause() : thrown);
    }
  }

  private void report(Throwable thrown) {
    hasFailed = true;
    for (Throwable each = thrown; each != null; each = each.getCause()) {
      System.out.println((each == thrown ? "FAILED: " : "  caused by: ") + each);
      Arrays.stream(each.getStackTrace()).filter(frame -> frame.getLineNumber() > 0).limit(8)
          .forEach(frame -> System.out.println("    at " + frame.toString().replaceAll("\\$\\$robo\\$\\$\\w+\\$", "")));
    }
  }
}
