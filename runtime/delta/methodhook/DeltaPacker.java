package methodhook;

import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;

/**
 * Deflates with the choices that zlib makes, in its classic form and in Chromium's. The platform's Deflater is one or the
 * other, depending on its version, so it cannot be relied on to give an entry's bytes again.
 */
final class DeltaPacker {
  static final int CHUNKED = 19, CHUNKED_CLASSIC = 20;

  private static final int CHROMIUM = 9;
  private static final int CHUNK_BYTES = 1 << 19;
  private static final int HALF = 1 << 15;
  private static final int SHORTEST = 3;
  private static final int LONGEST = 258;
  private static final int MARGIN = LONGEST + SHORTEST + 1;
  private static final int FARTHEST = HALF - MARGIN;
  /** By level: the lengths from which to search less, not to wait for a better match, and to stop; and the most tries. */
  private static final int[][] EFFORTS = {
    {4, 4, 8, 4}, {4, 5, 16, 8}, {4, 6, 32, 32}, {4, 4, 16, 16}, {8, 16, 32, 32},
    {8, 16, 128, 128}, {8, 32, 128, 256}, {32, 128, 258, 1024}, {32, 258, 258, 4096}
  };

  /** What lies past the end of the input takes part in hashes, so the window has to slide as zlib's does. */
  private final byte[] window = new byte[2 * HALF + MARGIN];
  private final char[] newest = new char[HALF];
  private final char[] older = new char[HALF];
  private final DeltaBlocks blocks = new DeltaBlocks();
  private int[] effort;
  private boolean hashesFour;
  private byte[] input;
  private int inputAt, inputEnd;
  /** Places in the window. */
  private int at, end, blockStart, matchStart;

  void pack(byte[] bytes, int start, int length, int packing, OutputStream out) throws IOException {
    if (packing == 0) {
      for (int done = 0; done < length; done += CHUNK_BYTES) out.write(bytes, start + done, Math.min(CHUNK_BYTES, length - done));
      return;
    }
    int level = packing >= CHUNKED ? 5 : (packing - 1) % CHROMIUM + 1;
    effort = EFFORTS[level - 1];
    hashesFour = packing > CHROMIUM && packing != CHUNKED_CLASSIC;
    input = bytes;
    blocks.out = out;
    for (inputAt = start; inputAt < start + length; ) {
      inputEnd = packing >= CHUNKED ? Math.min(start + length, inputAt + CHUNK_BYTES) : start + length;
      begin(inputAt > start);
      if (level <= 3) takeAtOnce();
      else takeLazily();
      if (inputEnd == start + length) {
        endBlock(true);
      } else {
        if (!blocks.isEmpty()) endBlock(false);
        blocks.store(window, 0, 0, false);
      }
    }
    blocks.finish();
    input = null;
  }

  private void begin(boolean isPrimed) {
    Arrays.fill(window, (byte) 0);
    Arrays.fill(newest, (char) 0);
    at = end = blockStart = isPrimed ? HALF : 0;
    if (!isPrimed) return;
    System.arraycopy(input, inputAt - HALF, window, 0, HALF);
    for (int place = 0; place < HALF - 2; place++) insert(place);
    hasMore();
    for (int place = HALF - 2; place < HALF && end - place > SHORTEST; place++) insert(place);
  }

  private boolean hasMore() {
    if (end - at >= MARGIN) return true;
    if (at >= HALF + FARTHEST) {
      System.arraycopy(window, HALF, window, 0, end - HALF);
      at -= HALF;
      end -= HALF;
      blockStart -= HALF;
      matchStart -= HALF;
      for (int index = 0; index < HALF; index++) {
        newest[index] = (char) Math.max(0, newest[index] - HALF);
        older[index] = (char) Math.max(0, older[index] - HALF);
      }
    }
    int count = Math.min(2 * HALF - end, inputEnd - inputAt);
    System.arraycopy(input, inputAt, window, end, count);
    inputAt += count;
    end += count;
    return at < end;
  }

  /** Gives the last place with the same hash, or 0. */
  private int insert(int place) {
    if (end - place < SHORTEST) return 0;
    int first = window[place] & 0xff;
    int second = window[place + 1] & 0xff;
    int third = window[place + 2] & 0xff;
    int hash = hashesFour
        ? (first | second << 8 | third << 16 | window[place + 3] << 24) * 66521 + 66521 >>> 16
        : first << 10 ^ second << 5 ^ third;
    older[place % HALF] = newest[hash % HALF];
    newest[hash % HALF] = (char) place;
    return older[place % HALF];
  }

  /** Gives the length of the best match, or `best` if none is longer. */
  private int search(int candidate, int best) {
    if (candidate == 0 || at - candidate > FARTHEST) return SHORTEST - 1;
    int limit = Math.max(0, at - FARTHEST);
    int enough = Math.min(effort[2], end - at);
    int tries = best >= effort[0] ? effort[3] >> 2 : effort[3];
    do {
      if (window[candidate + best] == window[at + best]) {
        int length = 0;
        while (length < LONGEST && window[candidate + length] == window[at + length]) length++;
        if (length > best) {
          matchStart = candidate;
          best = length;
          if (length >= enough) break;
        }
      }
      candidate = older[candidate % HALF];
    } while (candidate > limit && --tries > 0);
    return Math.min(best, end - at);
  }

  private void takeAtOnce() throws IOException {
    while (hasMore()) {
      int length = search(insert(at), SHORTEST - 1);
      if (length < SHORTEST) {
        blocks.add(0, window[at++] & 0xff);
      } else {
        blocks.add(at - matchStart, length);
        boolean isIndexed = length <= effort[1] && end - at - length >= SHORTEST;
        for (int each = 1; isIndexed && each < length; each++) insert(at + each);
        at += length;
      }
      if (blocks.isFull()) endBlock(false);
    }
  }

  /** A match waits for one byte, in case a longer one starts there. */
  private void takeLazily() throws IOException {
    boolean isWaiting = false;
    for (int length = SHORTEST - 1; hasMore(); ) {
      int candidate = insert(at);
      int waiting = length;
      int distance = at - 1 - matchStart;
      length = waiting < effort[1] ? search(candidate, waiting) : SHORTEST - 1;
      if (length == SHORTEST && at - matchStart > 4096) length = SHORTEST - 1;
      if (waiting >= SHORTEST && length <= waiting) {
        blocks.add(distance, waiting);
        for (int each = 1; each < waiting - 1; each++) insert(at + each);
        at += waiting - 1;
        length = SHORTEST - 1;
        isWaiting = false;
        if (blocks.isFull()) endBlock(false);
      } else {
        if (isWaiting) blocks.add(0, window[at - 1] & 0xff);
        if (blocks.isFull()) endBlock(false);
        isWaiting = true;
        at++;
      }
    }
    if (isWaiting) blocks.add(0, window[at - 1] & 0xff);
  }

  private void endBlock(boolean isLast) throws IOException {
    blocks.write(window, blockStart, at - blockStart, isLast);
    blockStart = at;
  }
}
