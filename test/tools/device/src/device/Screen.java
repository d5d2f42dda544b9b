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
    View window = windows().getLast();
    Rect place = items(window).stream()
        .filter(each -> List.of(each.id, each.text, each.type.replaceAll(".*[.$]", "")).contains(name)).findFirst()
        .orElseThrow(() -> new IllegalArgumentException("no view has the id, text or class " + name)).place;
    if (place.isEmpty()) throw new IllegalArgumentException(name + " is off the screen");
    long now = SystemClock.uptimeMillis();
    for (int action : new int[] {MotionEvent.ACTION_DOWN, MotionEvent.ACTION_UP}) {
      MotionEvent event = MotionEvent.obtain(now, now, action, place.centerX(), place.centerY(), 0);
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
