package hooks;

import java.util.Arrays;
import java.util.HashMap;
import methodhook.Call;

/** It never forgets, so a real app would bound it. */
public final class Cache {
  private static final HashMap<Object, Object> RESULTS = new HashMap<>();

  public static Object lookUp(Call call, String key) {
    Object fullKey = Arrays.asList(key, Arrays.asList(call.args()));
    synchronized (RESULTS) {
      if (RESULTS.containsKey(fullKey)) return RESULTS.get(fullKey);
    }
    Object result = call.proceed();
    // A Kotlin function that has suspended has no result yet.
    if (result instanceof Enum && ((Enum<?>) result).name().equals("COROUTINE_SUSPENDED")) return result;
    synchronized (RESULTS) {
      RESULTS.put(fullKey, result);
    }
    return result;
  }
}
