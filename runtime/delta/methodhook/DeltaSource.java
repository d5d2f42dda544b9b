package methodhook;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.security.MessageDigest;
import java.util.zip.DataFormatException;
import java.util.zip.Inflater;

/** Bytes in a file or in memory. */
final class DeltaSource {
  static final int MOST_BYTES = 2000 << 20;
  static final int BLOCK_BYTES = 1 << 16;

  final int length;
  private final RandomAccessFile file;
  private final byte[] bytes;

  DeltaSource(RandomAccessFile file) throws IOException {
    if (file.length() > MOST_BYTES) throw new IOException("a delta and its files may have at most 2,000 MiB");
    this.file = file;
    bytes = null;
    length = (int) file.length();
  }

  DeltaSource(byte[] bytes) {
    this.bytes = bytes;
    file = null;
    length = bytes.length;
  }

  void read(int start, byte[] into, int at, int count) throws IOException {
    if (file == null) {
      System.arraycopy(bytes, start, into, at, count);
      return;
    }
    file.seek(start);
    file.readFully(into, at, count);
  }

  /** Of all from `start` on. */
  byte[] digest(int start) throws IOException {
    MessageDigest digest = Disk.sha256();
    byte[] block = new byte[BLOCK_BYTES];
    for (int at = start, count; at < length; at += count) {
      count = Math.min(BLOCK_BYTES, length - at);
      read(at, block, 0, count);
      digest.update(block, 0, count);
    }
    return digest.digest();
  }

  void inflate(int start, int count, byte[] into, int at, int size) throws IOException {
    Inflater inflater = new Inflater(true);
    byte[] block = new byte[Math.min(count, BLOCK_BYTES) + 1];
    try {
      for (int end = at + size; at < end; ) {
        int made = inflater.inflate(into, at, end - at);
        at += made;
        if (made > 0) continue;
        DeltaDecoder.check(inflater.needsInput() && !inflater.finished() && count > 0);
        int taken = Math.min(count, BLOCK_BYTES);
        read(start, block, 0, taken);
        start += taken;
        count -= taken;
        // Inflater's documentation asks for a spare byte after raw data.
        inflater.setInput(block, 0, count == 0 ? taken + 1 : taken);
      }
    } catch (DataFormatException malformed) {
      DeltaDecoder.check(false);
    } finally {
      inflater.end();
    }
  }
}
