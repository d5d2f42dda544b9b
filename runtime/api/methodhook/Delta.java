package methodhook;

import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.security.MessageDigest;
import java.util.Arrays;

/** Applies the files that "methodhook diff" writes. docs/formats.md describes them. */
public final class Delta {
  private static final String MAGIC = "MH-DELTA";
  private static final int VERSION = 1;
  private static final int CHECKED_FROM = 16;
  private static final int OLD_AT = 16;
  private static final int NEW_AT = 52;
  private static final int HEADER_BYTES = 88;

  private Delta() {}

  /**
   * Writes the new file, byte for byte. It gets its name only once its hash is right.
   *
   * @throws IOException if the delta is damaged or for another file, or the disk or the heap is too small. Nothing has
   *     changed then.
   */
  public static void apply(File old, File delta, File out) throws IOException {
    RandomAccessFile in = new RandomAccessFile(delta, "r");
    try {
      apply(old, new DeltaSource(in), delta.getPath(), out);
    } finally {
      in.close();
    }
  }

  static void apply(File old, DeltaSource delta, String name, File out) throws IOException {
    byte[] header = checkedHeader(delta, name);
    File temporary = Disk.beside(out);
    try {
      RandomAccessFile in = new RandomAccessFile(old, "r");
      try {
        DeltaSource base = new DeltaSource(in);
        if (!isAt(header, OLD_AT, base.length, base.digest(0))) throw new IOException(name + " was not made from " + old);
        rebuild(base, delta, header, name, temporary);
      } finally {
        in.close();
      }
      Disk.publish(temporary, out);
    } catch (OutOfMemoryError full) {
      throw new IOException(name + " needs a larger heap");
    } catch (RuntimeException malformed) {
      throw Disk.failure(name + " is damaged", malformed);
    } finally {
      temporary.delete();
    }
  }

  private static byte[] checkedHeader(DeltaSource delta, String name) throws IOException {
    byte[] header = new byte[HEADER_BYTES];
    delta.read(0, header, 0, Math.min(HEADER_BYTES, delta.length));
    for (int index = 0; index < MAGIC.length(); index++) {
      if (header[index] != MAGIC.charAt(index)) throw new IOException(name + " is not a delta");
    }
    if (delta.length < HEADER_BYTES) throw new IOException(name + " is cut off");
    if (Disk.intAt(header, MAGIC.length()) != VERSION) throw new IOException(name + " is of a format that this app does not know");
    int length = Disk.intAt(header, NEW_AT);
    if (length < 0 || length > DeltaSource.MOST_BYTES) throw new IOException(name + " claims too large a file");
    if (Disk.intAt(delta.digest(CHECKED_FROM), 0) != Disk.intAt(header, CHECKED_FROM - 4)) {
      throw new IOException(name + " is damaged or cut off");
    }
    return header;
  }

  private static boolean isAt(byte[] header, int at, long length, byte[] digest) {
    return Disk.intAt(header, at) == length && Arrays.equals(digest, Arrays.copyOfRange(header, at + 4, at + 36));
  }

  private static void rebuild(DeltaSource old, DeltaSource delta, byte[] header, String name, File file) throws IOException {
    FileOutputStream out = new FileOutputStream(file);
    try {
      Checked checked = new Checked(out, Disk.intAt(header, NEW_AT));
      new DeltaPieces(new DeltaDecoder(delta, HEADER_BYTES)).write(old, checked, 0);
      if (!isAt(header, NEW_AT, checked.length, checked.digest.digest())) {
        throw new IOException(name + " does not give the file that it was made for");
      }
      out.getFD().sync();
    } finally {
      out.close();
    }
  }

  /** Digests what passes, and stops at a limit. */
  static final class Checked extends OutputStream {
    final MessageDigest digest = Disk.sha256();
    long length;
    private final OutputStream out;
    private final int most;

    Checked(OutputStream out, int most) {
      this.out = out;
      this.most = most;
    }

    @Override
    public void write(int value) throws IOException {
      write(new byte[] {(byte) value}, 0, 1);
    }

    @Override
    public void write(byte[] bytes, int start, int count) throws IOException {
      length += count;
      DeltaDecoder.check(length <= most);
      digest.update(bytes, start, count);
      out.write(bytes, start, count);
    }
  }
}
