package methodhook;

import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.util.ArrayList;

/** Folders of code that several processes share. A lock says that one is in use, and ends with its process. */
final class Folders {
  private static final String LOCK = "in-use";
  /** A file that is collected would be closed, and lose its lock. */
  private static final ArrayList<RandomAccessFile> HELD = new ArrayList<>();

  private Folders() {}

  static File makeIn(File parent) throws IOException {
    File folder = new File(parent, "code-" + System.currentTimeMillis() + "-" + System.nanoTime());
    if (!folder.mkdirs()) throw new IOException("cannot make " + folder);
    return folder;
  }

  /** Until {@link #release}, or the end of the process. */
  static synchronized RandomAccessFile use(File folder) throws IOException {
    RandomAccessFile lock = new RandomAccessFile(new File(folder, LOCK), "rw");
    HELD.add(lock);
    lock.getChannel().lock(0, Long.MAX_VALUE, true);
    return lock;
  }

  static synchronized void release(RandomAccessFile lock) throws IOException {
    HELD.remove(lock);
    lock.close();
  }

  /** Only for a folder that this process does not use: closing a file drops all its locks. */
  static boolean isInUse(File folder) {
    try (RandomAccessFile lock = new RandomAccessFile(new File(folder, LOCK), "rw")) {
      return lock.getChannel().tryLock() == null;
    } catch (IOException unlockable) {
      return false;
    }
  }

  static void delete(File file) {
    for (File each : Disk.list(file)) delete(each);
    file.delete();
  }
}
