package methodhook;

/**
 * For woven code only: the Call that an around hook gets for a suspend function. A plain hook cannot wait, so this sees
 * to it that the caller goes on exactly once, whatever the hook does with a proceed that has suspended.
 */
public final class SuspendingCall implements Call {
  private final Call body;
  private final Object caller;
  private final boolean passesContext;
  /** The continuation of the last proceed, as long as that has not returned a value. */
  private Suspension awaited;
  private boolean hookRuns = true;
  private boolean callerWaits;
  /** The awaited proceed completed, on another thread, while the hook still ran. */
  private boolean isEarly;
  private Object earlyOutcome;

  private SuspendingCall(Call body, boolean passesContext) {
    Object[] args = body.args();
    this.body = body;
    this.caller = args[args.length - 1];
    this.passesContext = passesContext;
  }

  /** `hook` takes the Call. */
  public static Object around(Call hook, Call body, boolean passesContext) {
    SuspendingCall call = new SuspendingCall(body, passesContext);
    Object result = hook.proceed(new Object[] {call});
    synchronized (call) {
      call.hookRuns = false;
      if (call.isEarly) return Suspension.resultOf(call.earlyOutcome);
      call.callerWaits = call.awaited != null || result == Suspension.marker();
      return call.callerWaits ? Suspension.marker() : result;
    }
  }

  @Override
  public Object proceed() {
    return proceed(body.args());
  }

  @Override
  public Object proceed(Object... args) {
    int last = args == null ? -1 : args.length - 1;
    // A hook that brings its own continuation waits by itself.
    if (last < 0 || args[last] != caller) return body.proceed(args);
    Suspension gate = Suspension.of(caller, passesContext);
    gate.call = this;
    Object[] passed = args.clone();
    passed[last] = gate;
    synchronized (this) {
      awaited = gate;
      isEarly = false;
    }
    Object result = null;
    try {
      result = body.proceed(passed);
      return result;
    } finally {
      synchronized (this) {
        if (result != Suspension.marker() && awaited == gate) awaited = null;
      }
    }
  }

  /** Gives what to resume the caller with, or the marker to leave it alone. */
  synchronized Object completed(Suspension gate, Object outcome) {
    if (gate != awaited) return Suspension.marker();
    if (hookRuns) {
      isEarly = true;
      earlyOutcome = outcome;
    }
    if (!callerWaits) return Suspension.marker();
    callerWaits = false;
    return outcome;
  }

  @Override
  public Object[] args() {
    return body.args();
  }

  @Override
  public Object target() {
    return body.target();
  }
}
