package hooks;

import android.content.res.Resources;
import android.graphics.Rect;
import android.os.Build;
import android.view.MotionEvent;
import android.view.View;
import android.view.ViewConfiguration;
import android.view.ViewGroup;
import android.view.accessibility.AccessibilityNodeInfo;
import android.widget.AdapterView;
import android.widget.EditText;
import android.widget.TextView;

/** Finds the View that a finger has clicked. Android leaves it pressed, which a disabled or a scrolled one never is. */
final class ViewTargets {
  private ViewTargets() {}

  /** Null if the lifted finger clicks nothing. */
  static View tappedIn(View view, MotionEvent up) {
    Rect place = new Rect();
    if (view == null || view.getVisibility() != View.VISIBLE || !view.getGlobalVisibleRect(place)) return null;
    if (view instanceof ViewGroup) {
      ViewGroup group = (ViewGroup) view;
      for (int index = group.getChildCount() - 1; index >= 0; index--) {
        View inner = tappedIn(group.getChildAt(index), up);
        if (inner != null) return inner;
      }
    }
    return place.contains((int) up.getX(), (int) up.getY()) && isClicked(view, up) ? view : null;
  }

  private static boolean isClicked(View view, MotionEvent up) {
    if (!view.isPressed() || !view.isEnabled()) return false;
    // A list takes the touch for its rows.
    View taker = !view.isClickable() && view.getParent() instanceof AdapterView ? (View) view.getParent() : view;
    boolean isLong = up.getEventTime() - up.getDownTime() >= ViewConfiguration.getLongPressTimeout();
    return taker.isClickable() && taker.isPressed() && !(isLong && taker.isLongClickable());
  }

  static Label labelOf(View view) {
    Label label = new Label(Build.VERSION.SDK_INT >= 23 ? view.getAccessibilityClassName() : view.getClass().getName());
    addParts(view, label);
    return label;
  }

  /** Never what the user has typed. */
  private static void addParts(View view, Label label) {
    boolean isField = isField(view);
    label.add(isField ? hintOf(view) : view instanceof TextView ? ((TextView) view).getText() : null, view.getContentDescription(), nameOfId(view));
    if (isField || !(view instanceof ViewGroup)) return;
    ViewGroup group = (ViewGroup) view;
    for (int index = 0; index < group.getChildCount(); index++) {
      View part = group.getChildAt(index);
      if (part.getVisibility() == View.VISIBLE && (!part.isClickable() || isField(part))) addParts(part, label);
    }
  }

  /** Material's SearchBar shows the query in a plain TextView, and tells only a screen reader that it is a field. */
  private static boolean isField(View view) {
    if (!(view instanceof ViewGroup)) return view instanceof EditText || view.onCheckIsTextEditor();
    AccessibilityNodeInfo info = view.createAccessibilityNodeInfo();
    return info != null && EditText.class.getName().equals(String.valueOf(info.getClassName()));
  }

  private static CharSequence hintOf(View field) {
    if (field instanceof TextView) return ((TextView) field).getHint();
    return Build.VERSION.SDK_INT >= 26 ? field.createAccessibilityNodeInfo().getHintText() : null;
  }

  private static String nameOfId(View view) {
    // An id that code has generated has no package in its top byte, and no name.
    if (view.getId() == View.NO_ID || view.getId() >>> 24 == 0) return null;
    try {
      return view.getResources().getResourceEntryName(view.getId());
    } catch (Resources.NotFoundException unnamed) {
      return null;
    }
  }
}
