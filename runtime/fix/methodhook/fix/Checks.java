package methodhook.fix;

/** For a hot fix only: what the VM does before it uses a member, which a member that has moved into the fix would miss. */
public final class Checks {
  private Checks() {}

  public static void notNull(Object receiver) {
    if (receiver == null) throw new NullPointerException();
  }

  public static Object missingField() {
    throw new NoSuchFieldError();
  }

  public static void initialise(Object type) throws ClassNotFoundException {
    Class.forName(((Class<?>) type).getName(), true, ((Class<?>) type).getClassLoader());
  }
}
