package methodhook;

import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.nio.channels.FileChannel;
import java.util.ArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReferenceArray;

/** The mapped file, as a ring of blocks. docs/formats.md describes it. Public only for a copy of Probes in a module. */
public final class Recording {
  static final int BLOCK = 4096;
  static final int KIND_EVENTS = 2;

  private static final int KIND_NAMES = 1;
  private static final String MAGIC = "MHRECORD";
  private static final int VERSION = 1;
  /** Offsets in the first block. */
  private static final int VERSION_AT = 8;
  private static final int LENGTH_AT = 12;
  private static final int REFUSED_AT = 16;
  private static final int MARKS_AT = 16;
  private static final int MEGABYTE = 1 << 20;
  private static final int DEFAULT_MEGABYTES = 128;
  private static final int MOST_MEGABYTES = 1024;
  private static final int MOST_PROCESSES = 64;

  private static final Object NAMES = new Object();
  private static final AtomicLong CURSOR = new AtomicLong();
  private static final AtomicLong REFUSED = new AtomicLong();
  /** Closing any of them would give up this process's lock on that file. */
  private static final ArrayList<RandomAccessFile> OPEN = new ArrayList<>();

  static ByteBuffer file;
  static long startTime;
  private static RandomAccessFile disk;
  private static byte[] zeros;
  /** For each block: the track that is writing to it, NAMES, or null. */
  private static AtomicReferenceArray<Object> owners;
  private static volatile int writtenBlocks;
  private static volatile int ringBlocks;
  private static boolean hasFailed;
  private static int nextId = 1;

  private Recording() {}

  /**
   * Each piece fills one block, a character to a byte. Gives the id of the first method, or zero if they cannot be
   * recorded.
   */
  public static synchronized int register(String[] pieces, int[] marks) {
    if (hasFailed) return 0;
    // A channel closes itself in an interrupted thread.
    boolean wasInterrupted = Thread.interrupted();
    String path = "its file";
    try {
      path = System.getProperty("methodhook.record");
      if (path == null) path = new File(System.getProperty("java.io.tmpdir"), "methodhook.rec").getPath();
      if (file == null) open(path, pieces.length);
      if (nextId + marks.length > 1 << Track.ID_BITS) throw new IOException("too many methods");
      int first = nextId;
      for (String piece : pieces) writeNames(piece, marks, first);
      return first;
    } catch (Throwable cause) {
      hasFailed = true;
      System.err.println("methodhook: cannot record to " + path + ": " + cause);
      return 0;
    } finally {
      if (wasInterrupted) Thread.currentThread().interrupt();
    }
  }

  public static void mark(int position) {
    file.put(position, (byte) 1);
  }

  static void noteRefused() {
    file.putLong(REFUSED_AT, REFUSED.incrementAndGet());
  }

  /** Gives the position of the oldest block that nobody is writing to, or zero. */
  static int claim(Object claimer) {
    for (int tries = ringBlocks; tries > 0; tries--) {
      int index = 1 + (int) (CURSOR.getAndIncrement() % (ringBlocks - 1));
      if (index >= writtenBlocks && !grow(index)) continue;
      Object owner = owners.get(index);
      boolean isFree = owner == null || (owner != NAMES && !((Track) owner).isAlive());
      if (isFree && owners.compareAndSet(index, owner, claimer)) return index * BLOCK;
    }
    return 0;
  }

  static void release(int block, Track owner) {
    owners.compareAndSet(block / BLOCK, owner, null);
  }

  private static void open(String path, int nameBlocks) throws IOException {
    int megabytes = Integer.getInteger("methodhook.record.megabytes", DEFAULT_MEGABYTES);
    int size = (Math.max(1, Math.min(megabytes, MOST_MEGABYTES)) + nameBlocks * BLOCK / MEGABYTE) * MEGABYTE;
    for (int process = 1; disk == null; process++) {
      if (process > MOST_PROCESSES) throw new IOException("too many processes");
      disk = openEmpty(new File(process == 1 ? path : withSuffix(path, "-" + process)));
    }
    ByteBuffer mapped = disk.getChannel().map(FileChannel.MapMode.READ_WRITE, 0, size).order(ByteOrder.LITTLE_ENDIAN);
    try {
      disk.setLength(0);
    } catch (IOException onWindows) {
      // There a mapped file keeps its size, and has its room on the disk already.
    }
    zeros = new byte[MEGABYTE / 16];
    writeMegabyte();
    for (int index = 0; index < MAGIC.length(); index++) mapped.put(index, (byte) MAGIC.charAt(index));
    mapped.putInt(VERSION_AT, VERSION);
    mapped.putInt(LENGTH_AT, MEGABYTE);
    owners = new AtomicReferenceArray<>(size / BLOCK);
    startTime = System.nanoTime();
    file = mapped;
    writtenBlocks = MEGABYTE / BLOCK;
    ringBlocks = size / BLOCK;
  }

  /** Null if a running process has the file. An old one is moved, never emptied, since it may still be mapped. */
  private static RandomAccessFile openEmpty(File path) throws IOException {
    RandomAccessFile opened = openLocked(path);
    if (opened == null || opened.length() == 0) return opened;
    opened.close();
    File previous = new File(withSuffix(path.getPath(), "-previous"));
    if (!path.renameTo(previous) && !(previous.delete() && path.renameTo(previous))) return null;
    opened = openLocked(path);
    return opened != null && opened.length() == 0 ? opened : null;
  }

  private static RandomAccessFile openLocked(File path) throws IOException {
    RandomAccessFile opened = new RandomAccessFile(path, "rw");
    OPEN.add(opened);
    try {
      return opened.getChannel().tryLock() == null ? null : opened;
    } catch (IllegalStateException heldByAnotherClassLoader) {
      return null;
    }
  }

  private static String withSuffix(String path, String suffix) {
    return path.endsWith(".rec") ? path.substring(0, path.length() - 4) + suffix + ".rec" : path + suffix;
  }

  /** On a full disk the ring stays as large as it has become. */
  private static synchronized boolean grow(int index) {
    try {
      while (index >= writtenBlocks && index < ringBlocks) {
        writeMegabyte();
        writtenBlocks += MEGABYTE / BLOCK;
        file.putInt(LENGTH_AT, writtenBlocks * BLOCK);
      }
    } catch (IOException | RuntimeException refused) {
      ringBlocks = writtenBlocks;
      CURSOR.set(0);
    }
    return index < writtenBlocks;
  }

  /** Touching a mapped page for which the disk has no room would kill the process. A write only fails. */
  private static void writeMegabyte() throws IOException {
    disk.seek((long) writtenBlocks * BLOCK);
    for (int done = 0; done < MEGABYTE; done += zeros.length) disk.write(zeros);
  }

  private static void writeNames(String piece, int[] marks, int first) throws IOException {
    int block = claim(NAMES);
    if (block == 0) throw new IOException("no room for the names");
    int count = 0;
    for (int index = 0; index < piece.length(); index++) if (piece.charAt(index) == '\t') count++;
    for (int at = 0; at < BLOCK; at += 8) file.putLong(block + at, 0);
    file.putInt(block + 4, nextId);
    file.putInt(block + 8, count);
    file.putInt(block + 12, piece.length());
    int text = block + MARKS_AT + count;
    for (int index = 0; index < piece.length(); index++) file.put(text + index, (byte) piece.charAt(index));
    file.putInt(block, KIND_NAMES);
    for (int index = 0; index < count; index++) marks[nextId++ - first] = block + MARKS_AT + index;
  }
}
