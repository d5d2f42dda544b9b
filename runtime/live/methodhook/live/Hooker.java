package methodhook.live;

import java.util.ArrayList;
import java.util.HashMap;
import methodhook.Guard;

/** Turns hooks on and off, from any thread and from inside a hook. A call that is under way keeps the hooks that it had. */
public final class Hooker {
  private static final Hooker INSTANCE = new Hooker();
  private static final int CHARS_FOR_A_HOOK = 6;

  private final HashMap<Integer, Chain> chains = new HashMap<>();

  private Hooker() {}

  public static Hooker instance() {
    return INSTANCE;
  }

  /** Turns the object's hook methods on, unless they are. In an app that is not hookable it does nothing. */
  public void register(Object object) {
    // This may load classes, which must not happen under the lock.
    ArrayList<Binding> bindings = bindingsOf(object);
    synchronized (this) {
      for (Binding each : bindings) {
        Chain chain = chains.get(each.method);
        chains.put(each.method, (chain == null ? Chain.EMPTY : chain).with(each));
      }
      publish();
    }
  }

  public synchronized void unregister(Object object) {
    for (Integer method : new ArrayList<>(chains.keySet())) {
      Chain rest = chains.get(method).without(object);
      if (rest == Chain.EMPTY) chains.remove(method);
      else chains.put(method, rest);
    }
    publish();
  }

  private void publish() {
    int length = 0;
    for (int method : chains.keySet()) length = Math.max(length, method + 1);
    Object[] table = new Object[length];
    for (int method : chains.keySet()) table[method] = chains.get(method);
    Guard.setHooks(length == 0 ? null : table);
  }

  private static ArrayList<Binding> bindingsOf(Object object) {
    ArrayList<Binding> bindings = new ArrayList<>();
    for (int owner = 0, owners = owners(); owner < owners; owner++) {
      String hooks = describe(owner, object);
      for (int at = 0; hooks != null && at < hooks.length(); at += CHARS_FOR_A_HOOK) {
        bindings.add(new Binding(object, owner, hooks.charAt(at), hooks.charAt(at + 1), intAt(hooks, at + 2), intAt(hooks, at + 4)));
      }
    }
    return bindings;
  }

  private static int intAt(String text, int at) {
    return text.charAt(at) << 16 | text.charAt(at + 1);
  }

  private static int owners() {
    try {
      return Adapters.owners();
    } catch (LinkageError notHookable) {
      return 0;
    }
  }

  private static String describe(int owner, Object object) {
    try {
      return Adapters.describe(owner, object);
    } catch (LinkageError inAbsentSplit) {
      return null;
    }
  }
}
