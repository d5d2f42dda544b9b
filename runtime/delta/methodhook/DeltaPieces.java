package methodhook;

import static methodhook.DeltaDecoder.*;

import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.util.Arrays;

/** Writes the new file piece by piece: the twin of src/delta/apply.ts. */
final class DeltaPieces {
  static final int MOST_BYTES = 256 << 20;

  private static final int END = 0, REST = 1, ENTRIES = 2, DEX = 3, ARCHIVE = 4;
  private static final int LANE_STYLE = 20;
  private static final int MOST_RANGES = 1 << 20;
  private static final int MOST_DEPTH = 3;

  private final DeltaDecoder decoder;
  private final DeltaScript script;
  private final DeltaPacker packer = new DeltaPacker();

  DeltaPieces(DeltaDecoder decoder) throws IOException {
    this.decoder = decoder;
    script = new DeltaScript(decoder);
  }

  void write(DeltaSource old, OutputStream out, int depth) throws IOException {
    byte[][] batches = new byte[ENTRIES + 1][0];
    int[] taken = new int[ENTRIES + 1];
    for (int lane = END; (lane = decoder.number(LANE, ARCHIVE, lane)) != END; ) {
      int length = lane <= ENTRIES ? decoder.number(LENGTH, MOST_BYTES, 1 + lane) : 0;
      int packing = lane > REST ? decoder.number(PACKING, DeltaPacker.CHUNKED_CLASSIC, lane) : 0;
      if (lane > ENTRIES) {
        writeWhole(lane == DEX ? new DeltaDex(decoder, script).decode(readDex(old)) : readArchive(old, depth), packing, out);
        continue;
      }
      if (taken[lane] == batches[lane].length) {
        batches[lane] = null;
        batches[lane] = readBatch(old, LANE_STYLE + lane);
        taken[lane] = 0;
      }
      check(length > 0 && length <= batches[lane].length - taken[lane]);
      packer.pack(batches[lane], taken[lane], length, packing, out);
      taken[lane] += length;
    }
  }

  private void writeWhole(byte[] content, int packing, OutputStream out) throws IOException {
    check(content.length > 0);
    packer.pack(content, 0, content.length, packing, out);
  }

  private byte[] readBatch(DeltaSource old, int style) throws IOException {
    int[][] ranges = readRanges(old);
    int oldLength = sizeOf(ranges);
    byte[] bytes = script.allocate(oldLength, MOST_BYTES);
    script.fill(load(old, bytes, ranges), oldLength, style);
    return Arrays.copyOfRange(bytes, oldLength, bytes.length);
  }

  private DeltaTables[] readDex(DeltaSource old) throws IOException {
    int[][] ranges = readRanges(old);
    DeltaTables[] files = new DeltaTables[ranges.length];
    for (int index = 0; index < files.length; index++) {
      files[index] = DeltaTables.read(load(old, new byte[sizeOf(ranges[index])], ranges[index]));
    }
    return files;
  }

  private byte[] readArchive(DeltaSource old, int depth) throws IOException {
    check(depth < MOST_DEPTH);
    int[][] ranges = readRanges(old);
    ByteArrayOutputStream out = new ByteArrayOutputStream();
    write(new DeltaSource(load(old, new byte[sizeOf(ranges)], ranges)), new Delta.Checked(out, MOST_BYTES), depth + 1);
    return out.toByteArray();
  }

  /** Each has a start, a length, and the size to which it inflates or 0. */
  private int[][] readRanges(DeltaSource old) throws IOException {
    int[][] ranges = new int[decoder.number(OTHER, MOST_RANGES, 6)][];
    for (int index = 0, end = 0, total = 0; index < ranges.length; index++) {
      int start = end + (1 - 2 * decoder.number(GAP, 1, 0)) * decoder.number(GAP, old.length, 1);
      check(start >= 0);
      int length = decoder.number(LENGTH, old.length - start, 4);
      ranges[index] = new int[] {start, length, decoder.number(GAP, MOST_BYTES, 1 + widthOf(length))};
      check(sizeOf(ranges[index]) <= MOST_BYTES - total);
      total += sizeOf(ranges[index]);
      end = start + length;
    }
    return ranges;
  }

  private static int sizeOf(int[]... ranges) {
    int size = 0;
    for (int[] range : ranges) size += range[2] > 0 ? range[2] : range[1];
    return size;
  }

  private static byte[] load(DeltaSource old, byte[] into, int[]... ranges) throws IOException {
    int at = 0;
    for (int[] range : ranges) {
      if (range[2] > 0) old.inflate(range[0], range[1], into, at, range[2]);
      else old.read(range[0], into, at, range[1]);
      at += sizeOf(range);
    }
    return into;
  }
}
