package hooks;

/** What the user saw of a control: its first text, or else its first description, test tag or id's name, or else its kind. */
final class Label {
  private static final int LONGEST = 80;

  private final String kind;
  private String text = "";
  private String description = "";
  private String name = "";

  /** The kind may be the name of a class, such as android.widget.Switch. */
  Label(CharSequence kind) {
    this.kind = oneLine(kind).replaceFirst(".*[.$]", "");
  }

  /** Call it for the control and then for each of its parts. Any of the three may be null. */
  Label add(CharSequence text, CharSequence description, CharSequence name) {
    if (this.text.isEmpty()) this.text = oneLine(text);
    if (this.description.isEmpty()) this.description = oneLine(description);
    if (this.name.isEmpty()) this.name = oneLine(name);
    return this;
  }

  @Override
  public String toString() {
    for (String each : new String[] {text, description, name}) {
      if (each.isEmpty()) continue;
      boolean isLong = each.codePointCount(0, each.length()) > LONGEST;
      return isLong ? each.substring(0, each.offsetByCodePoints(0, LONGEST)) + "..." : each;
    }
    return kind;
  }

  private static String oneLine(CharSequence text) {
    return text == null ? "" : text.toString().replaceAll("[\\p{Cc}\\p{Z}]+", " ").trim();
  }
}
