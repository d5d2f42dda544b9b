package device;

import android.graphics.*;
import android.os.Bundle;
import android.os.SystemClock;
import android.view.*;
import android.view.accessibility.AccessibilityNodeInfo;
import android.view.accessibility.AccessibilityNodeProvider;
import android.widget.TextView;
import java.io.FileOutputStream;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import org.robolectric.shadows.ShadowChoreographer;
import org.robolectric.shadows.ShadowLooper;

/** The windows that show: an Activity's, and any dialog or menu above it. */
final class Screen {
  static final int WIDTH = 720, HEIGHT = 1280;
  private static final String TEST_TAG = "androidx.compose.ui.semantics.testTag";

  /** A view, or a node inside one, as Compose has. The place is in its window, and empty if nothing of it shows. */
  private record Item(String type, String id, String text, boolean isEnabled, Rect place) {}

  /** The bar tells these lines from what the app prints meanwhile. */
  static void printTexts() {
    for (View window : windows()) {
      for (Item item : items(window)) {
        if (item.text.isEmpty()) continue;
        System.out.println("| " + item.type + (item.id.isEmpty() ? "" : " #" + item.id) + ": " + item.text + (item.isEnabled ? "" : " (disabled)"));
      }
    }
  }

  /** A finger goes down and up in the middle of what has this id, text or class, in the top window. */
  static void click(String name) {
    Rect place = placeOf(name);
    drag(place.centerX(), place.centerY(), 0);
  }

  /** A finger starts there, moves up quickly, and lifts. What scrolls goes on moving. */
  static void swipe(String name) {
    Rect place = placeOf(name);
    drag(place.centerX(), place.centerY(), 8);
  }

  /** As swipe, and then the finger comes down again and lifts, which stops the scrolling. */
  static void swipeAndStop(String name) {
    Rect place = placeOf(name);
    drag(place.centerX(), place.centerY(), 8);
    for (int frame = 0; frame < 3; frame++) {
      ShadowLooper.shadowMainLooper().idleFor(ShadowChoreographer.getFrameDelay());
      drawFrame();
    }
    drag(place.centerX(), place.centerY(), 0);
  }

  private static Rect placeOf(String name) {
    Rect place = items(topWindow()).stream()
        .filter(each -> List.of(each.id, each.text, each.type.replaceAll(".*[.$]", "")).contains(name)).findFirst()
        .orElseThrow(() -> new IllegalArgumentException("no view has the id, text or class " + name)).place;
    if (place.isEmpty()) throw new IllegalArgumentException(name + " is off the screen");
    return place;
  }

  /** Each move is 20 pixels up, and takes 8 ms. The clock stands still, so the finger is said to have come down earlier. */
  private static void drag(int x, int y, int moves) {
    View window = topWindow();
    long start = SystemClock.uptimeMillis() - 8L * moves;
    for (int step = 0; step <= moves + 1; step++) {
      int action = step == 0 ? MotionEvent.ACTION_DOWN : step <= moves ? MotionEvent.ACTION_MOVE : MotionEvent.ACTION_UP;
      int moved = Math.min(step, moves);
      MotionEvent event = MotionEvent.obtain(start, start + 8L * moved, action, x, y - 20 * moved, 0);
      event.setSource(InputDevice.SOURCE_TOUCHSCREEN);
      window.dispatchTouchEvent(event);
    }
  }

  /** Robolectric draws no frames, but Compose lays out while it draws. */
  static void drawFrame() {
    for (View window : windows()) {
      for (View view : shown(window, new ArrayList<>())) {
        if (view.getAccessibilityNodeProvider() != null) view.draw(new Canvas(Bitmap.createBitmap(1, 1, Bitmap.Config.ARGB_8888)));
      }
    }
  }

  static void screenshot(String file) throws IOException {
    Bitmap picture = Bitmap.createBitmap(WIDTH, HEIGHT, Bitmap.Config.ARGB_8888);
    for (View window : windows()) {
      Canvas canvas = new Canvas(picture);
      canvas.translate((WIDTH - window.getWidth()) / 2, (HEIGHT - window.getHeight()) / 2);
      window.draw(canvas);
    }
    save(picture, file);
  }

  static void save(Bitmap picture, String file) throws IOException {
    try (FileOutputStream out = new FileOutputStream(file)) {
      picture.compress(Bitmap.CompressFormat.PNG, 100, out);
    }
  }

  /** The handle of a cursor is a window too, but takes no touch beside it. */
  private static View topWindow() {
    return windows().stream()
        .filter(each -> (((WindowManager.LayoutParams) each.getLayoutParams()).flags & WindowManager.LayoutParams.FLAG_NOT_FOCUSABLE) == 0)
        .toList().getLast();
  }

  private static List<View> windows() {
    return WindowManagerGlobal.getInstance().getWindowViews().stream().filter(View::isShown).toList();
  }

  private static List<View> shown(View view, List<View> all) {
    if (view.getVisibility() != View.VISIBLE) return all;
    all.add(view);
    if (view instanceof ViewGroup group) for (int index = 0; index < group.getChildCount(); index++) shown(group.getChildAt(index), all);
    return all;
  }

  private static List<Item> items(View window) {
    List<Item> all = new ArrayList<>();
    for (View view : shown(window, new ArrayList<>())) {
      Rect place = new Rect();
      if (!view.getGlobalVisibleRect(place)) place.setEmpty();
      all.add(new Item(view.getClass().getName(), idOf(view), line(view instanceof TextView text ? text.getText() : null), view.isEnabled(), place));
      if (view.getAccessibilityNodeProvider() != null) addNodes(view, AccessibilityNodeProvider.HOST_VIEW_ID, true, all);
    }
    return all;
  }

  /** Asks as a screen reader does, through Android's own types, so it does not matter what R8 made of Compose. */
  private static void addNodes(View host, int id, boolean isParentEnabled, List<Item> all) {
    AccessibilityNodeProvider provider = host.getAccessibilityNodeProvider();
    AccessibilityNodeInfo node = provider.createAccessibilityNodeInfo(id);
    if (node == null) return;
    boolean isEnabled = isParentEnabled && node.isEnabled();
    if (id != AccessibilityNodeProvider.HOST_VIEW_ID && node.isVisibleToUser()) {
      provider.addExtraDataToAccessibilityNodeInfo(id, node, TEST_TAG, new Bundle());
      Rect place = new Rect();
      node.getBoundsInScreen(place);
      int[] corner = host.getRootView().getLocationOnScreen();
      place.offset(-corner[0], -corner[1]);
      String text = line(node.getText() != null ? node.getText() : node.getContentDescription());
      if (node.isCheckable()) text = (node.isChecked() ? "[x] " : "[ ] ").concat(text).trim();
      all.add(new Item(line(node.getClassName()), line(node.getExtras().getCharSequence(TEST_TAG)), text, isEnabled, place));
    }
    for (int index = 0; index < node.getChildCount(); index++) {
      long child = node.getChildId(index);
      // A child that is a real view is listed with the views.
      if (AccessibilityNodeInfo.getAccessibilityViewId(child) == host.getAccessibilityViewId()) {
        addNodes(host, AccessibilityNodeInfo.getVirtualDescendantId(child), isEnabled, all);
      }
    }
  }

  private static String line(CharSequence text) {
    return text == null ? "" : text.toString().replace("\n", "\\n");
  }

  private static String idOf(View view) {
    try {
      return view.getId() >>> 24 == 0 || view.getId() == View.NO_ID ? "" : view.getResources().getResourceEntryName(view.getId());
    } catch (android.content.res.Resources.NotFoundException unnamed) {
      return "";
    }
  }
}
