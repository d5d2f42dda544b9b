package methodhook;

import java.io.File;
import java.io.IOException;
import java.security.KeyFactory;
import java.security.Signature;
import java.security.spec.X509EncodedKeySpec;

/** Reads the signed container of docs/formats.md. An object of this class exists only for bytes that passed the check. */
final class Signed {
  private static final int VERSION = 1;
  private static final int MAGIC_BYTES = 8;
  private static final int HEADER_BYTES = 16;
  private static final int MOST_BYTES = 256 << 20;

  final byte[] bytes;
  private int position = MAGIC_BYTES;
  private int end;

  /** `what` is the kind of file in words. */
  Signed(File file, String magic, String what) throws IOException {
    bytes = Disk.read(file, MOST_BYTES);
    end = bytes.length;
    for (int index = 0; index < MAGIC_BYTES; index++) {
      if (end < HEADER_BYTES || bytes[index] != magic.charAt(index)) throw new IOException(file + " is not " + what);
    }
    if (readInt() != VERSION) throw new IOException(file + " is of a format that this app does not know");
    int length = readInt();
    if (length < 0 || length > end - HEADER_BYTES) throw new IOException(file + " is cut off");
    end = HEADER_BYTES + length;
    if (!isTrusted()) throw new IOException(file + " is damaged, or not signed with the key that this app trusts");
  }

  private boolean isTrusted() throws IOException {
    try {
      String text = Released.key();
      byte[] key = new byte[text.length()];
      for (int index = 0; index < key.length; index++) key[index] = (byte) text.charAt(index);
      Signature check = Signature.getInstance(Released.algorithm().equals("RSA") ? "SHA256withRSA" : "SHA256withECDSA");
      check.initVerify(KeyFactory.getInstance(Released.algorithm()).generatePublic(new X509EncodedKeySpec(key)));
      check.update(bytes, 0, end);
      return check.verify(java.util.Arrays.copyOfRange(bytes, end, bytes.length));
    } catch (LinkageError plain) {
      throw new IOException("this app trusts no key, since methodhook has not prepared it");
    } catch (Exception malformed) {
      return false;
    }
  }

  int readInt() throws IOException {
    return Disk.intAt(bytes, skip(4));
  }

  byte[] readBytes() throws IOException {
    int at = skip(readInt());
    return java.util.Arrays.copyOfRange(bytes, at, position);
  }

  String readText() throws IOException {
    StringBuilder text = new StringBuilder();
    for (int at = skip(readInt()); at + 1 < position; at += 2) text.append((char) (bytes[at] & 0xff | bytes[at + 1] << 8));
    return text.toString();
  }

  /** Gives where the skipped bytes start. */
  int skip(int count) throws IOException {
    if (count < 0 || count > end - position) throw new IOException("the signed content is malformed");
    position += count;
    return position - count;
  }
}
