package kotlin.coroutines.intrinsics;

/** Only to compile the runtime against. */
public enum CoroutineSingletons {
  COROUTINE_SUSPENDED
}
