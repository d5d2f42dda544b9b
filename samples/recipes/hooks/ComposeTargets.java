package hooks;

import android.graphics.Rect;
import android.os.Build;
import android.os.Bundle;
import android.os.SystemClock;
import android.util.Log;
import android.view.MotionEvent;
import android.view.View;
import android.view.accessibility.AccessibilityNodeInfo;
import android.view.accessibility.AccessibilityNodeProvider;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;

/** Finds what a finger has clicked in Compose. It asks as a screen reader does, so R8 and Compose's version do not matter. */
public final class ComposeTargets {
  private static final String TEST_TAG = "androidx.compose.ui.semantics.testTag";
  private static final String ROLE = "AccessibilityNodeInfo.roleDescription";
  /** A control that also takes a double click waits for a second tap before it reports the first. */
  private static final long LONGEST_WAIT_MILLIS = 1500;

  private static WeakReference<View> tappedHost;
  private static int tapX;
  private static int tapY;
  private static long tapTime;
  /** The ids of the children of the node that is being read, or null. */
  private static List<Integer> childIds;

  private ComposeTargets() {}

  /** A hook. Android has no public way to read the ids of a node's children, so they are noted as Compose adds them. */
  public static void childAdded(int id) {
    List<Integer> ids = childIds;
    if (ids != null) ids.add(id);
  }

  static void touched(View host, MotionEvent event) {
    tappedHost = event.getActionMasked() == MotionEvent.ACTION_UP ? new WeakReference<>(host) : null;
    tapX = (int) event.getRawX();
    tapY = (int) event.getRawY();
    tapTime = SystemClock.uptimeMillis();
  }

  /** Null if no finger was lifted just now, or if that tap has been taken. */
  static Label takeTapped() {
    View host = tappedHost == null ? null : tappedHost.get();
    tappedHost = null;
    if (host == null || SystemClock.uptimeMillis() - tapTime > LONGEST_WAIT_MILLIS) return null;
    Node root = new Node(host.getAccessibilityNodeProvider(), View.NO_ID, false);
    if (root.children.isEmpty()) Log.w("Clicks", "this version of Compose does not say what was clicked");
    Node target = root.nodeAt(tapX, tapY, true);
    // A link is part of a text, and no control of its own.
    if (target == null) target = root.nodeAt(tapX, tapY, false);
    if (target == null) return new Label("View");
    Label label = new Label(target.kind());
    target.addParts(label);
    return label;
  }

  private static final class Node {
    final AccessibilityNodeProvider provider;
    final int id;
    final AccessibilityNodeInfo info;
    /** The parts of a text field may show what was typed too, as the boxes for a code do. */
    final boolean isInField;
    final List<Node> children = new ArrayList<>();

    Node(AccessibilityNodeProvider provider, int id, boolean isParentInField) {
      List<Integer> ids = new ArrayList<>();
      childIds = ids;
      try {
        info = provider.createAccessibilityNodeInfo(id);
      } finally {
        childIds = null;
      }
      this.provider = provider;
      this.id = id;
      isInField = isParentInField || (info != null && isField(info));
      for (int childId : ids) {
        Node child = new Node(provider, childId, isInField);
        if (child.info != null) children.add(child);
      }
    }

    /** Later children lie on top, and may stick out of their parent. */
    Node nodeAt(int x, int y, boolean onlyControls) {
      for (int index = children.size() - 1; index >= 0; index--) {
        Node inner = children.get(index).nodeAt(x, y, onlyControls);
        if (inner != null) return inner;
      }
      Rect place = new Rect();
      info.getBoundsInScreen(place);
      boolean isWanted = onlyControls ? isControl() && info.isVisibleToUser() : info.getText() != null;
      return isWanted && place.contains(x, y) ? this : null;
    }

    /** To a screen reader, a tab or a radio button is no longer clickable once it is selected. */
    boolean isControl() {
      return info.isClickable() || info.isCheckable() || info.isSelected();
    }

    void addParts(Label label) {
      label.add(isInField ? null : info.getText(), info.getContentDescription(), testTag());
      for (Node child : children) if (!child.isControl()) child.addParts(label);
    }

    /** Compose puts the role of a control that has parts on one more child. */
    CharSequence kind() {
      Node last = children.isEmpty() ? this : children.get(children.size() - 1);
      CharSequence role = last.info.getExtras().getCharSequence(ROLE);
      return role != null ? role : last.info.getClassName();
    }

    private CharSequence testTag() {
      if (Build.VERSION.SDK_INT < 26) return null;
      provider.addExtraDataToAccessibilityNodeInfo(id, info, TEST_TAG, new Bundle());
      return info.getExtras().getCharSequence(TEST_TAG);
    }

    /** A disabled field is not editable, and one in a menu box has another class. But each has a cursor. */
    private static boolean isField(AccessibilityNodeInfo info) {
      return info.isEditable() || info.isPassword() || info.getTextSelectionStart() >= 0
          || "android.widget.EditText".equals(String.valueOf(info.getClassName()));
    }
  }
}
