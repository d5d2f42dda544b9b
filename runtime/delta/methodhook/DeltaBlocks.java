package methodhook;

import java.io.IOException;
import java.io.OutputStream;

/** Writes the blocks of RFC 1951, each in the form that zlib would choose. */
final class DeltaBlocks {
  private static final int MOST_SYMBOLS = (1 << 14) - 1;
  private static final int END_OF_BLOCK = 256;
  private static final int REPEAT = 16, FEW_ZEROS = 17, MANY_ZEROS = 18;
  private static final int[] ORDER = {16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15};

  OutputStream out;

  /** A distance above 9 bits of length, or a byte. */
  private final int[] symbols = new int[MOST_SYMBOLS];
  private final byte[] buffer = new byte[1 << 14];
  private final DeltaHuffman fixedLengths = new DeltaHuffman(288);
  private final DeltaHuffman fixedDistances = new DeltaHuffman(30);
  private int count;
  private int buffered;
  private int bits;
  private int bitCount;

  DeltaBlocks() {
    for (int symbol = 0; symbol < 288; symbol++) fixedLengths.widths[symbol] = symbol < 144 || symbol >= 280 ? 8 : symbol < 256 ? 9 : 7;
    for (int symbol = 0; symbol < 30; symbol++) fixedDistances.widths[symbol] = 5;
    fixedLengths.assignCodes();
    fixedDistances.assignCodes();
  }

  void add(int distance, int lengthOrByte) {
    symbols[count++] = distance << 9 | lengthOrByte;
  }

  boolean isEmpty() {
    return count == 0;
  }

  boolean isFull() {
    return count == MOST_SYMBOLS;
  }

  /** The block stands for these bytes. `start` is negative if they have left the window. */
  void write(byte[] window, int start, int length, boolean isLast) throws IOException {
    DeltaHuffman lengths = new DeltaHuffman(286);
    DeltaHuffman distances = new DeltaHuffman(30);
    DeltaHuffman widths = new DeltaHuffman(19);
    int extraBits = putSymbols(lengths, distances, false);
    int fixedBytes = extraBits + lengths.costWith(fixedLengths) + distances.costWith(fixedDistances) + 10 >> 3;
    lengths.build(15);
    distances.build(15);
    extraBits += putWidths(lengths, widths, false) + putWidths(distances, widths, false);
    widths.build(7);
    int sent = ORDER.length;
    while (sent > 4 && widths.widths[ORDER[sent - 1]] == 0) sent--;
    int ownBytes = extraBits + lengths.costWith(lengths) + distances.costWith(distances) + widths.costWith(widths) + 3 * sent + 24 >> 3;

    if (length + 4 <= Math.min(fixedBytes, ownBytes) && start >= 0) {
      store(window, start, length, isLast);
    } else if (fixedBytes <= ownBytes) {
      put(isLast ? 3 : 2, 3);
      putSymbols(fixedLengths, fixedDistances, true);
    } else {
      put(isLast ? 5 : 4, 3);
      put(lengths.highest - END_OF_BLOCK | distances.highest << 5 | sent - 4 << 10, 14);
      for (int index = 0; index < sent; index++) put(widths.widths[ORDER[index]], 3);
      putWidths(lengths, widths, true);
      putWidths(distances, widths, true);
      putSymbols(lengths, distances, true);
    }
    count = 0;
  }

  void store(byte[] window, int start, int length, boolean isLast) throws IOException {
    put(isLast ? 1 : 0, 3);
    put(0, -bitCount & 7);
    put(length, 16);
    put(~length, 16);
    for (int at = start; at < start + length; at++) put(window[at], 8);
  }

  void finish() throws IOException {
    put(0, -bitCount & 7);
    out.write(buffer, 0, buffered);
    buffered = 0;
  }

  /** Writes the block's symbols, or only counts them. Gives how many extra bits they have. */
  private int putSymbols(DeltaHuffman lengths, DeltaHuffman distances, boolean writes) throws IOException {
    int extraBits = 0;
    for (int index = 0; index < count; index++) {
      int distance = (symbols[index] >> 9) - 1;
      int length = (symbols[index] & 511) - 3;
      if (distance < 0) {
        putSymbol(lengths, length + 3, 0, 0, writes);
        continue;
      }
      int width = length == 255 ? 0 : Math.max(0, DeltaDecoder.widthOf(length) - 3);
      extraBits += putSymbol(lengths, length == 255 ? 285 : 257 + 4 * width + (length >> width), length, width, writes);
      width = Math.max(0, DeltaDecoder.widthOf(distance) - 2);
      extraBits += putSymbol(distances, 2 * width + (distance >> width), distance, width, writes);
    }
    putSymbol(lengths, END_OF_BLOCK, 0, 0, writes);
    return extraBits;
  }

  /** The same for the widths of a code, in runs. */
  private int putWidths(DeltaHuffman code, DeltaHuffman by, boolean writes) throws IOException {
    int extraBits = 0;
    for (int at = 0, run; at <= code.highest; at += run) {
      int width = code.widths[at];
      boolean goesOn = at > 0 && code.widths[at - 1] == width;
      int most = width == 0 ? 138 : goesOn ? 6 : 7;
      run = 1;
      while (run < most && at + run <= code.highest && code.widths[at + run] == width) run++;
      int alone = run < (width == 0 || goesOn ? 3 : 4) ? run : width == 0 || goesOn ? 0 : 1;
      for (int each = 0; each < alone; each++) putSymbol(by, width, 0, 0, writes);
      if (alone == run) continue;
      if (width != 0) extraBits += putSymbol(by, REPEAT, run - alone - 3, 2, writes);
      else if (run <= 10) extraBits += putSymbol(by, FEW_ZEROS, run - 3, 3, writes);
      else extraBits += putSymbol(by, MANY_ZEROS, run - 11, 7, writes);
    }
    return extraBits;
  }

  private int putSymbol(DeltaHuffman code, int symbol, int extra, int extraBits, boolean writes) throws IOException {
    if (writes) {
      put(code.codes[symbol], code.widths[symbol]);
      put(extra, extraBits);
    } else {
      code.counts[symbol]++;
    }
    return extraBits;
  }

  private void put(int value, int width) throws IOException {
    bits |= (value & (1 << width) - 1) << bitCount;
    for (bitCount += width; bitCount >= 8; bitCount -= 8, bits >>>= 8) {
      if (buffered == buffer.length) {
        out.write(buffer, 0, buffered);
        buffered = 0;
      }
      buffer[buffered++] = (byte) bits;
    }
  }
}
