package methodhook;

import java.io.File;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.security.MessageDigest;
import java.util.Arrays;

/**
 * The updates on the disk. Each has a folder, and one small file names the active one, so one rename switches. A process
 * holds the lock while it reads or changes that file, or cleans up.
 */
abstract class UpdateStore {
  static final String ARTIFACT = "update.zip";
  /** Classes that come before the artifact's. */
  static final String FIRST = "first.dex";

  /** An archive's signature and its directory, with the checksums of its entries, are at its end. */
  private static final int TAIL_BYTES = 1 << 20;

  final File home;
  final File released;
  final int api;
  final File active;
  /** The last update that crashed too often. */
  final File dropped;
  /** The folder that this process runs. */
  String running = "";

  UpdateStore(File home, File released, int api) {
    this.home = home;
    this.released = released;
    this.api = api;
    active = new File(home, "active");
    dropped = new File(home, "dropped");
  }

  /** Puts into the folder what the platform needs beside the artifact. */
  abstract void unpack(File artifact, File folder) throws IOException;

  abstract ClassLoader open(UpdateState state, File folder, ClassLoader parent) throws IOException;

  /** Closing the result unlocks. */
  RandomAccessFile lock() throws IOException {
    home.mkdirs();
    RandomAccessFile file = new RandomAccessFile(new File(home, "lock"), "rw");
    try {
      file.getChannel().lock();
      return file;
    } catch (IOException | RuntimeException failure) {
      file.close();
      throw failure;
    }
  }

  UpdateState read(File file) throws IOException {
    return file.exists() ? UpdateState.read(file, digestOf(released, TAIL_BYTES)) : null;
  }

  void write(File file, UpdateState state) throws IOException {
    byte[] bytes = state.toBytes(digestOf(released, TAIL_BYTES));
    Disk.write(file, bytes, 0, bytes.length);
  }

  /** Of its code: not of locks, counters, or what Android compiles there. */
  byte[] digestOfFolder(File folder) throws IOException {
    File[] files = Disk.list(folder);
    Arrays.sort(files);
    MessageDigest digest = Disk.sha256();
    for (File each : files) {
      String name = each.getName();
      if (name.equals(ARTIFACT) || name.equals(FIRST) || name.endsWith(".so")) digest.update(digestOf(each, Integer.MAX_VALUE));
    }
    return digest.digest();
  }

  /** Removes the folders that no process uses, but for one. Says whether all are gone. */
  boolean cleanBut(String kept) {
    boolean isClean = true;
    for (File each : Disk.list(home)) {
      String name = each.getName();
      if (name.startsWith("methodhook") && name.endsWith(".tmp")) each.delete();
      if (!name.startsWith("code-") || name.equals(kept)) continue;
      if (!name.equals(running) && !Folders.isInUse(each)) Folders.delete(each);
      isClean &= !each.exists();
    }
    return isClean;
  }

  private static byte[] digestOf(File file, int lastBytes) throws IOException {
    try (RandomAccessFile in = new RandomAccessFile(file, "r")) {
      DeltaSource source = new DeltaSource(in);
      return source.digest(Math.max(0, source.length - lastBytes));
    }
  }
}
