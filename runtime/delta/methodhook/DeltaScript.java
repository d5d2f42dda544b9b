package methodhook;

import static methodhook.DeltaDecoder.*;

import java.io.IOException;

/** Decodes new bytes as steps over old ones: the twin of src/delta/script.ts. */
final class DeltaScript {
  private static final int MODELLED = 0, DIFFERENCES = 1, PLAIN = 2;
  private static final int LEAST_SLOT_BITS = 10;
  private static final int MOST_SLOT_BITS = 18;
  private static final int NEAR = 4096;

  private final DeltaDecoder decoder;
  private final DeltaLiterals literals;

  DeltaScript(DeltaDecoder decoder) throws IOException {
    this.decoder = decoder;
    literals = new DeltaLiterals(decoder, LEAST_SLOT_BITS + decoder.number(OTHER, MOST_SLOT_BITS - LEAST_SLOT_BITS, 0));
  }

  /** Gives an array with room for the old bytes, and then for the new ones. */
  byte[] allocate(int oldLength, int most) throws IOException {
    int length = oldLength + decoder.signed(LENGTH, 1);
    check(length >= 0 && length <= most);
    return new byte[oldLength + length];
  }

  void fill(byte[] bytes, int oldLength, int style) throws IOException {
    if (bytes.length == oldLength) return;
    literals.begin(bytes, decoder.number(OTHER, 1, 1) * oldLength, style);
    boolean isSettled = true;
    for (int at = oldLength, last = 0, home = 0, count = 0, length = 0; at < bytes.length; at += length) {
      count = decoder.number(LITERALS, bytes.length - at, widthOf(count));
      int mode = count > 0 ? decoder.number(MODE, PLAIN, widthOf(count)) : PLAIN;
      if (mode == MODELLED) literals.decode(at, at + count, last);
      else if (mode == DIFFERENCES) literals.decodeDifferences(at, at + count, last);
      else for (int each = at; each < at + count; each++) bytes[each] = decoder.plainByte();
      at += count;
      if (at == bytes.length) break;

      int anchor = decoder.number(ANCHOR, 2, 4 * Math.min(7, widthOf(count)) + mode);
      int from = (anchor == 0 ? last + count : anchor == 1 ? last : home) + decoder.signed(SEEK, anchor);
      length = decoder.number(COPY, bytes.length - at, from == last + count ? 1 + widthOf(length) : 0);
      check(from >= 0 && from < at && length > 0);
      if (from + length <= at) System.arraycopy(bytes, from, bytes, at, length);
      else for (int each = 0; each < length; each++) bytes[at + each] = bytes[from + each];
      literals.pass(at, at + length);

      boolean isNear = Math.abs(from - last) <= NEAR || Math.abs(from - home) <= NEAR;
      if (isSettled && !isNear) home = last;
      isSettled = isNear || length > NEAR / 16;
      last = from + length;
    }
    literals.end();
  }
}
