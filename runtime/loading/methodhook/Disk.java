package methodhook;

import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.RandomAccessFile;
import java.security.MessageDigest;
import java.security.NoSuchAlgorithmException;

/** Whole files, with what Android has had from the start. */
final class Disk {
  private Disk() {}

  static byte[] read(File file, int mostBytes) throws IOException {
    RandomAccessFile in = new RandomAccessFile(file, "r");
    try {
      if (in.length() > mostBytes) throw new IOException(file + " is too large");
      byte[] bytes = new byte[(int) in.length()];
      in.readFully(bytes);
      return bytes;
    } catch (OutOfMemoryError tooLarge) {
      throw new IOException(file + " is too large for this heap");
    } finally {
      in.close();
    }
  }

  /** The file is afterwards either whole or as it was. */
  static void write(File file, byte[] bytes, int start, int length) throws IOException {
    File temporary = beside(file);
    try {
      FileOutputStream out = new FileOutputStream(temporary);
      try {
        out.write(bytes, start, length);
        out.getFD().sync();
      } finally {
        out.close();
      }
      publish(temporary, file);
    } finally {
      temporary.delete();
    }
  }

  static File beside(File file) throws IOException {
    return File.createTempFile("methodhook", ".tmp", file.getAbsoluteFile().getParentFile());
  }

  /** Only Windows has to delete first. */
  static void publish(File temporary, File file) throws IOException {
    if (!temporary.renameTo(file) && !(file.isFile() && file.delete() && temporary.renameTo(file))) {
      throw new IOException("cannot write " + file);
    }
  }

  static File[] list(File folder) {
    File[] files = folder.listFiles();
    return files == null ? new File[0] : files;
  }

  static void copy(InputStream in, OutputStream out) throws IOException {
    byte[] block = new byte[1 << 14];
    for (int count; (count = in.read(block)) > 0; ) out.write(block, 0, count);
  }

  static MessageDigest sha256() {
    try {
      return MessageDigest.getInstance("SHA-256");
    } catch (NoSuchAlgorithmException impossible) {
      throw new IllegalStateException("every platform has SHA-256");
    }
  }

  static int intAt(byte[] bytes, int at) {
    return bytes[at] << 24 | (bytes[at + 1] & 0xff) << 16 | (bytes[at + 2] & 0xff) << 8 | bytes[at + 3] & 0xff;
  }

  static IOException failure(String message, Throwable cause) {
    IOException failure = new IOException(message + ": " + cause);
    failure.initCause(cause);
    return failure;
  }
}
