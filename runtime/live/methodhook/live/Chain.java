package methodhook.live;

import java.util.ArrayList;

/** For woven code only: the hooks of one method. It never changes. */
public final class Chain {
  static final Chain EMPTY = new Chain(new ArrayList<Binding>());

  /** The highest priority first, and then in the order of registering. */
  private final ArrayList<Binding> bindings;

  private Chain(ArrayList<Binding> bindings) {
    this.bindings = bindings;
  }

  public static Object run(Object chain, methodhook.Call body) {
    Running call = new Running((Chain) chain, body);
    call.tell(Binding.CALL, null, call.lastArgs);
    Object result = call.proceedFrom(0, call.lastArgs);
    call.tell(Binding.RETURNING, result, call.lastArgs);
    return result;
  }

  Chain with(Binding added) {
    int position = 0;
    for (Binding each : bindings) {
      if (each.object == added.object && each.owner == added.owner && each.slot == added.slot) return this;
      if (each.priority >= added.priority) position++;
    }
    ArrayList<Binding> all = new ArrayList<>(bindings);
    all.add(position, added);
    return new Chain(all);
  }

  Chain without(Object object) {
    ArrayList<Binding> rest = new ArrayList<>();
    for (Binding each : bindings) if (each.object != object) rest.add(each);
    return rest.isEmpty() ? EMPTY : new Chain(rest);
  }

  private static final class Running {
    final ArrayList<Binding> bindings;
    final methodhook.Call body;
    /** Those that were last proceeded with. */
    volatile Object[] lastArgs;

    Running(Chain chain, methodhook.Call body) {
      this.bindings = chain.bindings;
      this.body = body;
      lastArgs = body.args();
    }

    void tell(int kind, Object result, Object[] args) {
      for (Binding each : bindings) if (each.kind == kind) each.call(body.target(), result, args);
    }

    Object proceedFrom(int first, Object[] args) {
      lastArgs = args;
      for (int index = first; index < bindings.size(); index++) {
        Binding hook = bindings.get(index);
        if (hook.kind == Binding.HOOK) return hook.call(body.target(), new Rest(this, index + 1, args), args);
      }
      tell(Binding.BEFORE, null, args);
      Object result = body.proceed(args);
      tell(Binding.AFTER, result, args);
      return result;
    }
  }

  private static final class Rest implements HookedMethod<Object> {
    private final Running call;
    private final int next;
    private final Object[] args;

    Rest(Running call, int next, Object[] args) {
      this.call = call;
      this.next = next;
      this.args = args;
    }

    @Override
    public Object proceed() {
      return call.proceedFrom(next, args);
    }

    @Override
    public Object proceed(Object... changed) {
      // Java passes proceed(null) as no array at all.
      Object[] given = changed == null ? new Object[1] : changed;
      if (given.length != args.length) {
        throw new IllegalArgumentException("proceed needs " + args.length + " arguments, not " + given.length);
      }
      return call.proceedFrom(next, given);
    }
  }
}
