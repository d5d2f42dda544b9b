package methodhook;

/** What an update sees beside itself: the platform, and the runtime classes that hold the state of this process. */
final class UpdateParent extends ClassLoader {
  private final boolean hasOwnRuntime;

  UpdateParent(boolean hasOwnRuntime) {
    super(UpdateParent.class.getClassLoader().getParent());
    this.hasOwnRuntime = hasOwnRuntime;
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    boolean holdsState = name.equals("methodhook.Updates") || name.startsWith("methodhook.Plugin") || name.equals("methodhook.AndroidFactory");
    boolean isLent = !hasOwnRuntime && name.startsWith("methodhook.") && !name.equals("methodhook.Released");
    if (!holdsState && !isLent) throw new ClassNotFoundException(name);
    return Class.forName(name, false, UpdateParent.class.getClassLoader());
  }
}
