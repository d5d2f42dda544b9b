package methodhook;

/** For woven code only: what a patchable or a hookable method asks first. A table is only ever replaced whole. */
public final class Guard {
  private static volatile Object[] fixes;
  private static volatile Object[] hooks;

  private Guard() {}

  public static Object fix(int method) {
    Object[] table = fixes;
    return table == null || method >= table.length ? null : table[method];
  }

  public static Object hooks(int method) {
    Object[] table = hooks;
    return table == null || method >= table.length ? null : table[method];
  }

  static void setFixes(Object[] table) {
    fixes = table;
  }

  public static void setHooks(Object[] table) {
    hooks = table;
  }
}
