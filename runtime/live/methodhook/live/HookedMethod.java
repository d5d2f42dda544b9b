package methodhook.live;

/** The rest of a call, for a {@link Hook}. What it throws comes through as it is, checked or not. */
public interface HookedMethod<T> {
  /** Goes on with the arguments that this hook got. */
  T proceed();

  /** Goes on with other arguments, one for each parameter. */
  T proceed(Object... args);
}
