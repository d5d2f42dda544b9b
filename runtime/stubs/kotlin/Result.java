package kotlin;

/** Only to compile the runtime against. */
public final class Result {
  public static final class Failure {
    public Throwable exception;
  }
}
