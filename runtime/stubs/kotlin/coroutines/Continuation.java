package kotlin.coroutines;

/** Only to compile the runtime against. */
public interface Continuation {
  CoroutineContext getContext();
}
