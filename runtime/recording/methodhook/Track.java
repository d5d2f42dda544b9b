package methodhook;

import java.lang.ref.WeakReference;
import java.nio.ByteBuffer;
import java.util.concurrent.atomic.AtomicInteger;

/** The events of one thread. It writes to a block that no other thread has, so it needs no lock. */
public final class Track {
  static final int ID_BITS = 22;
  static final int ENTER = 1 << ID_BITS;
  static final int EXIT = 2 << ID_BITS;
  static final int THROW = 3 << ID_BITS;

  private static final int TIME_SHIFT = ID_BITS + 2;
  /** Offsets in a block of events. */
  private static final int THREAD = 4;
  private static final int EVENTS_BEFORE = 8;
  private static final int BASE_TIME = 16;
  private static final int OVERWRITTEN = 24;
  private static final int NAME = 32;
  private static final int EVENTS = 128;
  /** A thread without a block asks again after so many events, since the search is dear. */
  private static final int RETRY_EVENTS = 512;

  private static final ThreadLocal<Track> OWN = new ThreadLocal<>();
  private static final AtomicInteger THREADS = new AtomicInteger();

  private final WeakReference<Thread> thread = new WeakReference<>(Thread.currentThread());
  private final int number = THREADS.incrementAndGet();
  private final ByteBuffer file = Recording.file;
  private int block;
  private int position;
  private int end;
  private long baseTime;
  private long count;
  private long nextTry;

  public static Track current() {
    Track track = OWN.get();
    if (track == null) OWN.set(track = new Track());
    return track;
  }

  boolean isAlive() {
    Thread owner = thread.get();
    return owner != null && owner.isAlive();
  }

  public void add(int event) {
    long now = System.nanoTime();
    if ((position < end && now - baseTime >>> 64 - TIME_SHIFT == 0) || nextBlock(now)) {
      file.putLong(position, now - baseTime << TIME_SHIFT | event);
      position += 8;
    } else {
      Recording.noteRefused();
    }
    count++;
  }

  private boolean nextBlock(long now) {
    if (count < nextTry) return false;
    end = 0;
    Recording.release(block, this);
    block = Recording.claim(this);
    if (block == 0) {
      nextTry = count + RETRY_EVENTS;
      return false;
    }
    // A reader passes over a block without a kind, in case the process dies here.
    file.putInt(block, 0);
    long overwritten = file.getLong(block + OVERWRITTEN);
    for (int at = block + EVENTS; at < block + Recording.BLOCK && file.getLong(at) != 0; at += 8) {
      file.putLong(at, 0);
      overwritten++;
    }
    file.putInt(block + THREAD, number);
    file.putLong(block + EVENTS_BEFORE, count);
    file.putLong(block + BASE_TIME, now - Recording.startTime);
    file.putLong(block + OVERWRITTEN, overwritten);
    String name = Thread.currentThread().getName();
    for (int at = NAME, index = 0; at < EVENTS; at += 2, index++) {
      file.putChar(block + at, index < name.length() ? name.charAt(index) : 0);
    }
    file.putInt(block, Recording.KIND_EVENTS);
    baseTime = now;
    position = block + EVENTS;
    end = block + Recording.BLOCK;
    return true;
  }
}
