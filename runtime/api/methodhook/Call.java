package methodhook;

/**
 * The method or call that an around hook stands in for. The hook may proceed never, once, several times, or later on
 * another thread.
 */
public interface Call {
  /**
   * Runs it with the arguments that it was called with. What it throws comes through as it is, checked or not.
   *
   * @return its result, boxed, or null for void
   */
  Object proceed();

  /** Runs it with other arguments, one for each parameter. Null stands for zero or false. */
  Object proceed(Object... args);

  /** A copy of the arguments, boxed. */
  Object[] args();

  /** The object that it was called on, or null if it is static. */
  Object target();
}
