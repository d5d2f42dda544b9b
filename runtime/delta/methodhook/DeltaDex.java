package methodhook;

import static methodhook.DeltaDecoder.*;
import static methodhook.DeltaTables.CHILDREN_FIRST;
import static methodhook.DeltaWalk.*;

import java.io.IOException;
import java.util.Arrays;

/** Decodes a DEX file against what old ones predict: the twin of src/delta/dex-delta.ts and dex-prediction.ts. */
final class DeltaDex {
  private static final int GAPS = TABLES;
  private static final int PARENTS =
      1 << CLASS_DEF | 1 << CLASS_DATA | 1 << CODE | 1 << DIRECTORY | 1 << SET_LIST | 1 << SET | 1 << PROTO;

  private final DeltaDecoder decoder;
  private final DeltaScript script;
  private final DeltaTables made = new DeltaTables();

  DeltaDex(DeltaDecoder decoder, DeltaScript script) {
    this.decoder = decoder;
    this.script = script;
  }

  /** It empties `olds` before it needs room for the new file. */
  byte[] decode(DeltaTables[] olds) throws IOException {
    int size = decoder.number(LENGTH, DeltaPieces.MOST_BYTES, 0);
    byte[][] plain = predictAll(olds, size);
    Arrays.fill(olds, null);
    for (int table : CHILDREN_FIRST) if (made.count(table) > 0) correct(plain, table, 3 * size);
    correct(plain, GAPS, size);
    made.bytes = new byte[size];
    for (int table : CHILDREN_FIRST) {
      made.place(table, plain[table]);
      plain[table] = null;
    }
    made.moveGaps(new DeltaBytes(plain[GAPS]), false);
    return made.bytes;
  }

  private void correct(byte[][] plain, int table, int most) throws IOException {
    int oldLength = plain[table].length;
    byte[] bytes = script.allocate(oldLength, most);
    System.arraycopy(plain[table], 0, bytes, 0, oldLength);
    plain[table] = null;
    script.fill(bytes, oldLength, table);
    plain[table] = Arrays.copyOfRange(bytes, oldLength, bytes.length);
  }

  private byte[][] predictAll(DeltaTables[] olds, int size) throws IOException {
    for (int table = 0; table < TABLES; table++) {
      int[] old = olds.length > 0 ? olds[0].offsets[table] : new int[1];
      int count = old.length - 1 + decoder.signed(OTHER, 4);
      made.reserve(table, count, count == 0 ? 0 : old[0] + decoder.signed(OTHER, 5), size);
    }
    for (DeltaTables old : olds) decodeRanks(old);
    byte[][] plain = new byte[TABLES + 1][];
    DeltaBytes out = new DeltaBytes(new byte[0]);
    for (int table = 0; table <= GAPS; table++) {
      out.at = 0;
      if (olds.length > 0 && table == GAPS) olds[0].moveGaps(out, true);
      else if (olds.length > 0) predict(olds, table, out);
      plain[table] = Arrays.copyOf(out.bytes, out.at);
    }
    return plain;
  }

  private void decodeRanks(DeltaTables old) throws IOException {
    int[][] ranks = new int[TABLES][];
    DeltaWalk walk = new DeltaWalk(old, null);
    walk.firstUse = new int[TABLES][];
    for (int table = 0; table < TABLES; table++) {
      ranks[table] = none(old.count(table));
      walk.firstUse[table] = none(old.count(table));
    }
    for (int index = TABLES - 1; index >= 0; index--) {
      int table = CHILDREN_FIRST[index];
      if (table == STRING) continue;
      boolean isByUse = walk.used[table] > 0 && decoder.number(OTHER, 1, 3) == 1;
      int[] order = new int[old.count(table)];
      for (int rank = 0, next = walk.used[table]; rank < order.length; rank++) {
        order[!isByUse ? rank : walk.firstUse[table][rank] >= 0 ? walk.firstUse[table][rank] : next++] = rank;
      }
      decodeRuns(ranks[table], order, table);
      if ((PARENTS >> table & 1) == 0) continue;
      for (int rank : inNewOrder(ranks[table], table)) {
        walk.out.at = 0;
        if (rank >= 0) walk.take(table, rank);
      }
    }
    ranks[STRING] = ranks[STRING_DATA];
    old.ranks = ranks;
  }

  private void decodeRuns(int[] ranks, int[] order, int table) throws IOException {
    for (int at = 0, next = 0; at < order.length; ) {
      at += decoder.number(SKIP, order.length - at, table);
      if (at == order.length) break;
      next += decoder.signed(JUMP, table);
      int more = decoder.number(RUN, order.length - at - 1, table);
      check(next >= 0 && next + more < made.count(table));
      for (; more >= 0; more--) ranks[order[at++]] = next++;
    }
  }

  private void predict(DeltaTables[] olds, int table, DeltaBytes out) {
    int[][] orders = new int[olds.length][];
    for (int source = 0; source < olds.length; source++) orders[source] = inNewOrder(olds[source].ranks[table], table);
    DeltaWalk walk = new DeltaWalk(olds[0], null);
    walk.out = out;
    for (int rank = 0; rank < made.count(table); rank++) {
      int source = 0;
      while (source < olds.length && orders[source][rank] < 0) source++;
      if (source < olds.length) walk.moveTo(olds[source]).take(table, orders[source][rank]);
    }
    for (int rank = 0; rank < olds[0].count(table); rank++) {
      if (olds[0].ranks[table][rank] < 0) walk.moveTo(olds[0]).take(table, rank);
    }
  }

  private int[] inNewOrder(int[] ranks, int table) {
    int[] order = none(made.count(table));
    for (int rank = ranks.length - 1; rank >= 0; rank--) if (ranks[rank] >= 0) order[ranks[rank]] = rank;
    return order;
  }

  private static int[] none(int count) {
    int[] ranks = new int[count];
    Arrays.fill(ranks, -1);
    return ranks;
  }
}
