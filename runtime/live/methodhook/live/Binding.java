package methodhook.live;

/** One hook method of one registered object, on one hookable method. */
final class Binding {
  static final int CALL = 0;
  static final int HOOK = 1;
  static final int BEFORE = 2;
  static final int AFTER = 3;
  static final int RETURNING = 4;

  final Object object;
  final int owner;
  final int slot;
  final int kind;
  final int method;
  final int priority;

  Binding(Object object, int owner, int slot, int kind, int method, int priority) {
    this.object = object;
    this.owner = owner;
    this.slot = slot;
    this.kind = kind;
    this.method = method;
    this.priority = priority;
  }

  /** `extra` is the result, or what a Hook proceeds with. */
  Object call(Object target, Object extra, Object[] args) {
    Object[] values = new Object[2 + args.length];
    values[0] = target;
    values[1] = extra;
    System.arraycopy(args, 0, values, 2, args.length);
    return Adapters.call(owner, slot, object, values);
  }
}
