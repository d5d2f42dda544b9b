package kotlin.coroutines.jvm.internal;

/** Only to compile the runtime against. */
public abstract class ContinuationImpl {
  public ContinuationImpl(kotlin.coroutines.Continuation completion) {}

  public ContinuationImpl(kotlin.coroutines.Continuation completion, kotlin.coroutines.CoroutineContext context) {}

  protected abstract Object invokeSuspend(Object outcome);
}
