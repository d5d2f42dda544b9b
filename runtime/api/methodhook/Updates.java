package methodhook;

import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.util.Arrays;

/** Installs the files that "methodhook hotfix --at-restart" writes, from any thread and any process. */
public final class Updates {
  private static final int GOOD_START_MILLIS = 5000;
  private static final Object WATCH = new Object();

  private static volatile UpdateStore store;
  private static volatile int sequence;
  /** Set while this process is the one whose start counts. */
  private static RandomAccessFile watch;
  private static Starts starts;

  private Updates() {}

  /**
   * Checks an update, and rebuilds the new build from it, which runs from the next start. It takes seconds.
   *
   * @throws IOException if it is damaged, signed with another key, for another build, or not newer than the installed one,
   *     or if this Android is too old or the disk is full. Nothing has changed then.
   */
  public static synchronized void install(File file) throws IOException {
    Signed update = new Signed(file, "MHUPDATE", "an update");
    if (store == null) throw new IOException(file + " needs an updatable app, on Android 10 or later or started as a JAR");
    if (!update.readText().equals(Released.build())) throw new IOException(file + " is an update for another build");
    UpdateState state = new UpdateState();
    state.sequence = update.readInt();
    state.entryPoint = update.readText();
    state.hasOwnRuntime = update.readInt() == 1;
    state.hasResources = update.readInt() == 1;
    if (state.hasResources && store.api < 30) throw new IOException(file + " changes resources, which needs Android 11");
    try {
      install(file, update, state);
    } catch (RuntimeException | LinkageError | OutOfMemoryError cause) {
      throw Disk.failure(file + " cannot be installed", cause);
    }
  }

  /** Returns to the released build at the next start. */
  public static synchronized void rollback() {
    if (store == null || !store.active.exists()) return;
    try (RandomAccessFile lock = store.lock(); RandomAccessFile active = new RandomAccessFile(store.active, "rw")) {
      // An empty file makes the next start clean up, and needs no room.
      active.setLength(0);
    } catch (IOException unwritable) {
      store.active.delete();
    }
  }

  /** That of the running update, or 0. */
  public static int sequence() {
    return sequence;
  }

  /** Says that this start went well. Without this call, five seconds of running say so. */
  public static void started() {
    endWatch(true);
  }

  static void crashed() {
    endWatch(false);
  }

  private static void install(File file, Signed update, UpdateState state) throws IOException {
    File folder;
    RandomAccessFile inUse;
    try (RandomAccessFile lock = store.lock()) {
      UpdateState installed = checkSequence(file, state);
      store.cleanBut(installed == null ? "" : installed.folder);
      folder = Folders.makeIn(store.home);
      inUse = Folders.use(folder);
    }
    boolean isActive = false;
    try {
      state.folder = folder.getName();
      rebuild(file, update, folder);
      state.digest = store.digestOfFolder(folder);
      try (RandomAccessFile lock = store.lock()) {
        // Another process may have been faster.
        checkSequence(file, state);
        store.write(store.active, state);
        isActive = true;
        store.cleanBut(state.folder);
      }
    } finally {
      Folders.release(inUse);
      if (!isActive) Folders.delete(folder);
    }
  }

  private static UpdateState checkSequence(File file, UpdateState state) throws IOException {
    UpdateState installed = store.read(store.active);
    UpdateState dropped = store.read(store.dropped);
    String has = file + " has the sequence " + state.sequence + ", and update ";
    if (installed != null && installed.sequence >= state.sequence) throw new IOException(has + installed.sequence + " is installed");
    if (dropped != null && dropped.sequence >= state.sequence) throw new IOException(has + dropped.sequence + " has crashed here");
    return installed;
  }

  private static void rebuild(File file, Signed update, File folder) throws IOException {
    byte[] classes = new byte[update.readInt()];
    DeltaSource packed = new DeltaSource(update.readBytes());
    packed.inflate(0, packed.length, classes, 0, classes.length);
    File artifact = new File(folder, UpdateStore.ARTIFACT);
    File first = new File(folder, UpdateStore.FIRST);
    Delta.apply(store.released, new DeltaSource(update.readBytes()), file.getPath(), artifact);
    if (classes.length > 0) Disk.write(first, classes, 0, classes.length);
    store.unpack(artifact, folder);
    // Android 14 loads no code from a file that can be written. Windows could not delete one that cannot.
    if (store.api == Integer.MAX_VALUE) return;
    artifact.setReadOnly();
    first.setReadOnly();
  }

  /** Gives the update that is to run, once it has set {@link Running#loader}. It never throws. */
  static synchronized UpdateState start(UpdateStore own) {
    if (store != null) return null;
    store = own;
    if (!store.active.exists()) return null;
    try (RandomAccessFile lock = store.lock()) {
      UpdateState state = usableState();
      if (store.cleanBut(state == null ? "" : state.folder) && state == null) store.active.delete();
      if (state == null) return null;
      File folder = new File(store.home, state.folder);
      Folders.use(folder);
      store.running = state.folder;
      Running.loader = store.open(state, folder, new UpdateParent(state.hasOwnRuntime));
      sequence = state.sequence;
      startTimer();
      return state;
    } catch (Throwable unusable) {
      crashed();
      return null;
    }
  }

  private static UpdateState usableState() throws IOException {
    UpdateState state = store.read(store.active);
    if (state == null) return null;
    File folder = new File(store.home, state.folder);
    if (Arrays.equals(state.digest, store.digestOfFolder(folder))) {
      if (mayStart(folder)) return state;
      store.write(store.dropped, state);
    }
    Disk.write(store.active, new byte[0], 0, 0);
    return null;
  }

  /** Of the processes that start together, only one counts. */
  private static boolean mayStart(File folder) throws IOException {
    RandomAccessFile lock = new RandomAccessFile(new File(folder, "starting"), "rw");
    starts = new Starts(new File(folder, "starts"));
    boolean counts = lock.getChannel().tryLock() != null;
    if (!counts || starts.haveFailedTooOften()) {
      lock.close();
      return !counts;
    }
    watch = lock;
    starts.countFailure();
    return true;
  }

  private static void startTimer() {
    Thread timer = new Thread("methodhook start") {
      @Override
      public void run() {
        try {
          Thread.sleep(GOOD_START_MILLIS);
          started();
        } catch (InterruptedException ignored) {
          // Only the app would do that, so it is running.
          started();
        }
      }
    };
    timer.setDaemon(true);
    timer.start();
  }

  private static void endWatch(boolean wentWell) {
    synchronized (WATCH) {
      if (watch == null) return;
      if (wentWell) starts.reset();
      try {
        watch.close();
      } catch (IOException ignored) {
        // The lock ends with the process.
      }
      watch = null;
    }
  }
}
