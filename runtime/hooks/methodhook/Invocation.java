package methodhook;

/** For woven code only. Each class with an around hook gets a subclass that leads back to its bodies. */
public abstract class Invocation implements Call {
  private final int site;
  private final Object target;
  private final Object[] args;
  private final Object[] others;

  protected Invocation(int site, Object target, Object[] args, Object[] others) {
    this.site = site;
    this.target = target;
    this.args = args;
    this.others = others;
  }

  protected abstract Object run(int site, Object target, Object[] args, Object[] others);

  @Override
  public final Object proceed() {
    return run(site, target, args, others);
  }

  @Override
  public final Object proceed(Object... changed) {
    // Java passes proceed(null) as no array at all.
    Object[] given = changed == null ? new Object[1] : changed;
    if (given.length != args.length) {
      throw new IllegalArgumentException("proceed needs " + args.length + " arguments, not " + given.length);
    }
    return run(site, target, given, others);
  }

  @Override
  public final Object[] args() {
    return args.clone();
  }

  @Override
  public final Object target() {
    return target;
  }
}
