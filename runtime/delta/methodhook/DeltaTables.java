package methodhook;

import static methodhook.DeltaWalk.*;

import java.util.Arrays;

/** Where the items of a DEX file are: the twin of src/delta/dex-tables.ts. */
final class DeltaTables {
  static final int[] CHILDREN_FIRST = {17, 0, 1, 7, 2, 3, 4, 6, 8, 9, 10, 11, 12, 5, 13, 14, 15, 16};

  private static final int MAP_OFFSET = 52;
  private static final int[] ITEM_TYPES = {
    1, 2, 3, 4, 5, 7, 8, 0x1001, 0x2004, 0x1003, 0x1002, 0x2006, 0x2005, 0x2003, 0x2001, 0x2000, 6, 0x2002
  };

  byte[] bytes;
  final int[][] offsets = new int[TABLES][1];
  /** Of an old file: for each table, the new rank of each item, or -1. */
  int[][] ranks;

  static DeltaTables read(byte[] bytes) {
    DeltaTables tables = new DeltaTables();
    tables.bytes = bytes;
    DeltaBytes map = new DeltaBytes(bytes);
    map.at = MAP_OFFSET;
    map.at = map.get(4);
    for (int left = map.get(4); left > 0; left--) {
      int type = map.get(4);
      int count = map.get(4);
      int start = map.get(4);
      for (int table = 0; table < TABLES; table++) if (ITEM_TYPES[table] == type) tables.reserve(table, count, start, bytes.length);
    }
    DeltaWalk walk = new DeltaWalk(tables, null);
    for (int table : CHILDREN_FIRST) {
      int[] offsets = tables.offsets[table];
      for (int rank = 0; rank < offsets.length - 1; rank++) {
        walk.out.at = 0;
        offsets[rank] = aligned(table, offsets[rank]);
        offsets[rank + 1] = walk.take(table, rank);
      }
    }
    return tables;
  }

  void reserve(int table, int count, int start, int size) {
    DeltaDecoder.check(count >= 0 && start >= 0 && count <= size - start);
    offsets[table] = new int[count + 1];
    offsets[table][0] = start;
  }

  int count(int table) {
    return offsets[table].length - 1;
  }

  /** Copies the bytes that are in no table to `gaps`, or from there. */
  void moveGaps(DeltaBytes gaps, boolean toGaps) {
    long[] used = new long[TABLES + 1];
    for (int table = 0; table < TABLES; table++) {
      if (count(table) > 0) used[table] = (long) offsets[table][0] << 32 | offsets[table][count(table)];
    }
    used[TABLES] = (long) bytes.length << 32;
    Arrays.sort(used);
    int end = 0;
    for (long range : used) {
      int count = (int) (range >> 32) - end;
      if (toGaps) {
        gaps.put(bytes, end, count);
      } else {
        System.arraycopy(gaps.bytes, gaps.at, bytes, end, count);
        gaps.at += count;
      }
      end = (int) range;
    }
  }

  void place(int table, byte[] plain) {
    int[] own = offsets[table];
    DeltaWalk walk = new DeltaWalk(this, plain);
    for (int rank = 0; rank < own.length - 1; rank++) {
      walk.out.at = 0;
      walk.item(table);
      own[rank] = aligned(table, own[rank]);
      own[rank + 1] = own[rank] + walk.out.at;
      System.arraycopy(walk.out.bytes, 0, bytes, own[rank], walk.out.at);
    }
  }

  private static int aligned(int table, int offset) {
    boolean isPacked = table == ANNOTATION || table == ARRAY || table == DEBUG_INFO || table == CLASS_DATA || table == STRING_DATA;
    return isPacked ? offset : offset + 3 & ~3;
  }
}
