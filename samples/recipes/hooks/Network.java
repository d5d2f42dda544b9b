package hooks;

import java.io.PrintWriter;
import java.io.StringWriter;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** The hooks of the preset network. R8 renames or inlines OkHttp's getters and keeps its toString, so they read that. */
public final class Network {
  /**
   * Send the event to your own analytics here. It runs on the thread of the call, and what it throws is only logged.
   * The status is a code such as 200, or the class of the exception. The time is that until the headers came.
   */
  private static void track(String method, String url, String status, long millis) {
    log(method + " " + url + " " + status + " " + millis + " ms");
  }

  /** Of {@code Request{method=GET, url=https://name:secret@host/path?query#part, headers=[...]}}, it takes GET and https://host/path. */
  private static final Pattern REQUEST = Pattern.compile("Request\\{method=(\\S+), url=(\\w+://)(?:[^/]*@)?([^?#}\\s]*?)(?:[?#}]|, )");
  private static final Pattern RESPONSE = Pattern.compile("Response\\{protocol=\\S+, code=(\\d+)");

  private Network() {}

  public static long started() {
    return System.nanoTime();
  }

  public static void ended(Object request, Object response, Throwable failure, long start) {
    try {
      long millis = (System.nanoTime() - start) / 1_000_000;
      Matcher asked = REQUEST.matcher(String.valueOf(request));
      Matcher answered = RESPONSE.matcher(String.valueOf(response));
      if (!asked.lookingAt() || (failure == null && !answered.lookingAt())) {
        log("a call was not tracked, since this version of OkHttp describes it in an unknown way");
        return;
      }
      // The message of an exception may hold the whole URL.
      String status = failure == null ? answered.group(1) : failure.getClass().getName();
      report(asked.group(1), asked.group(2) + asked.group(3), status, millis);
    } catch (Throwable thrown) {
      log("a call was not tracked, because of " + thrown.getClass().getName());
    }
  }

  private static void report(String method, String url, String status, long millis) {
    try {
      track(method, url, status, millis);
    } catch (Throwable thrown) {
      StringWriter trace = new StringWriter();
      thrown.printStackTrace(new PrintWriter(trace));
      log("track threw " + trace);
    }
  }

  private static void log(String line) {
    try {
      android.util.Log.d("Network", line);
    } catch (RuntimeException notMocked) {
      // In a unit test, each method of android.jar throws.
    }
  }
}
