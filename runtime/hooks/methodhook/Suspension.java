package methodhook;

import kotlin.Result;
import kotlin.coroutines.Continuation;
import kotlin.coroutines.CoroutineContext;
import kotlin.coroutines.intrinsics.CoroutineSingletons;
import kotlin.coroutines.jvm.internal.ContinuationImpl;

/**
 * For woven code only: stands between a suspend function and its caller, to see the call complete. It extends the class
 * that kotlinc's own continuations extend, since only those come back to their dispatcher.
 */
public final class Suspension extends ContinuationImpl {
  private Call end;
  private boolean swallows;
  /** Set in place of `end` for an around hook. */
  SuspendingCall call;

  private Suspension(Continuation caller) {
    super(caller);
  }

  private Suspension(Continuation caller, CoroutineContext context) {
    super(caller, context);
  }

  /** R8 may have inlined either of the two constructors. */
  static Suspension of(Object caller, boolean passesContext) {
    Continuation continuation = (Continuation) caller;
    return passesContext ? new Suspension(continuation, continuation.getContext()) : new Suspension(continuation);
  }

  /** `body` takes the continuation. `end` takes the result and the exception, and gives what replaces a swallowed one. */
  public static Object watch(Call end, Call body, boolean swallows, boolean passesContext) {
    Suspension watcher = of(body.args()[0], passesContext);
    watcher.end = end;
    watcher.swallows = swallows;
    Object result;
    try {
      result = body.proceed(new Object[] {watcher});
    } catch (Throwable thrown) {
      return watcher.failed(thrown);
    }
    if (result != marker()) end.proceed(result, null);
    return result;
  }

  /** Lets woven code make a void call, and then give a value. */
  public static Object same(Object value) {
    return value;
  }

  @Override
  public Object invokeSuspend(Object outcome) {
    if (call != null) return call.completed(this, outcome);
    if (outcome instanceof Result.Failure) return failed(((Result.Failure) outcome).exception);
    end.proceed(outcome, null);
    return outcome;
  }

  private Object failed(Throwable thrown) {
    Object replacement = end.proceed(null, thrown);
    return swallows ? replacement : Suspension.<RuntimeException>raise(thrown);
  }

  /** What a function returns when it has suspended. */
  static Object marker() {
    return CoroutineSingletons.COROUTINE_SUSPENDED;
  }

  static Object resultOf(Object outcome) {
    return outcome instanceof Result.Failure ? Suspension.<RuntimeException>raise(((Result.Failure) outcome).exception) : outcome;
  }

  @SuppressWarnings("unchecked")
  private static <T extends Throwable> Object raise(Throwable thrown) throws T {
    throw (T) thrown;
  }
}
