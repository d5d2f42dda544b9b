package methodhook;

import java.io.IOException;

/** The arithmetic decoder: the twin of src/delta/coder.ts. */
final class DeltaDecoder {
  static final int OTHER = 0, LITERALS = 1, ANCHOR = 2, SEEK = 3, COPY = 4, SKIP = 5, JUMP = 6, RUN = 7;
  static final int LANE = 8, LENGTH = 9, PACKING = 10, GAP = 11, MODE = 12;

  private static final int CONTEXTS = 33;
  private static final int EVEN = 1 << 15;
  private static final int MODELLED_BITS = 6;
  private static final int MOST_SEEN = 60;

  /** By kind and context, made on first use. */
  private final int[][] cells = new int[(MODE + 1) * CONTEXTS][];
  private final DeltaSource source;
  private final byte[] block = new byte[DeltaSource.BLOCK_BYTES];
  private int next;
  private int at;
  private int filled;
  private long range = 0xffffffffL;
  private long code;

  DeltaDecoder(DeltaSource source, int start) throws IOException {
    this.source = source;
    next = start;
    for (int count = 0; count < 4; count++) shift();
  }

  /** Like an index out of bounds, this becomes an IOException in {@link Delta}. */
  static void check(boolean isSound) {
    if (!isSound) throw new IllegalStateException("malformed content");
  }

  static int widthOf(int value) {
    return 32 - Integer.numberOfLeadingZeros(value);
  }

  static int unfold(int value) {
    return value >>> 1 ^ -(value & 1);
  }

  int bit(int odds) throws IOException {
    long bound = range * odds >>> 16;
    int bit = code < bound ? 1 : 0;
    if (bit == 1) {
      range = bound;
    } else {
      code -= bound;
      range -= bound;
    }
    for (; range < 1 << 24; range <<= 8) shift();
    return bit;
  }

  int number(int kind, int most, int context) throws IOException {
    int[] own = cells[kind * CONTEXTS + context];
    if (own == null) own = cells[kind * CONTEXTS + context] = new int[32 + 32 * 64];
    int width = 1;
    while (width < 32) width = 2 * width + learn(own, width);
    width -= 32;
    int found = Math.min(width, 1);
    for (int left = width - 1; left > 0; left--) {
      found = 2 * found + (found >> MODELLED_BITS > 0 ? bit(EVEN) : learn(own, 32 + width * 64 + found));
    }
    check(found <= most);
    return found;
  }

  int signed(int kind, int context) throws IOException {
    return unfold(number(kind, Integer.MAX_VALUE, context));
  }

  byte plainByte() throws IOException {
    int found = 0;
    for (int count = 0; count < 8; count++) found = 2 * found + bit(EVEN);
    return (byte) found;
  }

  private int learn(int[] own, int index) throws IOException {
    int seen = own[index] & 0xff;
    int odds = (own[index] >> 8) + (EVEN << 7);
    int bit = bit(odds >> 7 | 1);
    odds += (bit * ((1 << 23) - 1) - odds) / (seen + 2);
    own[index] = odds - (EVEN << 7) << 8 | Math.min(seen + 1, MOST_SEEN);
    return bit;
  }

  private void shift() throws IOException {
    if (at == filled) {
      filled = Math.min(block.length, source.length - next);
      check(filled > 0);
      source.read(next, block, 0, filled);
      next += filled;
      at = 0;
    }
    code = code << 8 | block[at++] & 0xff;
  }
}
