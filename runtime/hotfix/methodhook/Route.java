package methodhook;

/** For woven code only: the way to one method of a hot fix. */
public abstract class Route {
  private final int site;

  protected Route(int site) {
    this.site = site;
  }

  protected abstract Object run(int site, Object[] args);

  public static Object take(Object route, Object[] args) {
    return ((Route) route).run(((Route) route).site, args);
  }

  /** For a synchronized method of a class file, whose code does not take the lock itself. */
  public static Object takeLocked(Object route, Object[] args, Object lock) {
    synchronized (lock) {
      return take(route, args);
    }
  }
}
