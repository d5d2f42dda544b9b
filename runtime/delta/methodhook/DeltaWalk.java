package methodhook;

import static methodhook.DeltaDecoder.check;
import static methodhook.DeltaDecoder.unfold;

import java.util.Arrays;

/** Turns the items of a DEX file into their plain form, and back: the twin of src/delta/dex-walk.ts. */
final class DeltaWalk {
  static final int STRING = 0, TYPE = 1, PROTO = 2, FIELD = 3, METHOD = 4, CALL_SITE = 5, HANDLE = 6, TYPE_LIST = 7;
  static final int ANNOTATION = 8, SET = 9, SET_LIST = 10, DIRECTORY = 11, ARRAY = 12, DEBUG_INFO = 13, CODE = 14;
  static final int CLASS_DATA = 15, CLASS_DEF = 16, STRING_DATA = 17, TABLES = 18;
  static final int CODE_START = 0x3ef3;
  static final int CODE_END = 0x3f;

  /** In place of a number's size in bytes. */
  private static final int ULEB = 0;
  private static final int NO_INDEX = 7;
  private static final int CONST_STRING_JUMBO = 0x1b;
  private static final int VALUE_METHOD_TYPE = 0x15, VALUE_ARRAY = 0x1c, VALUE_ANNOTATION = 0x1d;
  private static final int[] VALUE_TABLES = {PROTO, HANDLE, STRING, TYPE, FIELD, METHOD, FIELD};
  /** In units of 16 bits, by opcode. */
  private static final String WIDTHS =
      "1123123123111111111232235223211221223331123332222222222222222200"
          + "0000222222222222222222222222222222222222222222333330333330011111"
          + "1111111111111111222222222222222222222222222222221111111111111111"
          + "1111111111111111222222222222222222200000000000000000000000443322";
  /** The table of each instruction's index, or 7. */
  private static final String INDEXES =
      "7777777777777777777777777700177117111177777777777777777777777777"
          + "7777777777777777773333333333333333333333333333444447444447777777"
          + "7777777777777777777777777777777777777777777777777777777777777777"
          + "7777777777777777777777777777777777777777777777777777777777445562";

  DeltaBytes out = new DeltaBytes(new byte[256]);
  /** If set, for each table and item: how many others were pointed to before it. */
  int[][] firstUse;
  final int[] used = new int[TABLES];

  private final DeltaBytes from;
  private final boolean toPlain;
  private final int[] last = new int[TABLES];
  private DeltaTables tables;
  private byte[] lastText = {};

  /** Without a plain form to read, it writes one. */
  DeltaWalk(DeltaTables tables, byte[] plain) {
    this.tables = tables;
    toPlain = plain == null;
    from = new DeltaBytes(toPlain ? tables.bytes : plain);
  }

  static int widthOf(int op) {
    return WIDTHS.charAt(op) - '0';
  }

  static int tableOf(int op) {
    return INDEXES.charAt(op) - '0';
  }

  DeltaWalk moveTo(DeltaTables other) {
    tables = other;
    from.bytes = other.bytes;
    return this;
  }

  int take(int table, int rank) {
    from.at = tables.offsets[table][rank];
    item(table);
    return from.at;
  }

  void item(int table) {
    switch (table) {
      case STRING_DATA:
        text();
        break;
      case STRING:
        pointer(STRING_DATA, 4);
        break;
      case TYPE:
        step(STRING, 4);
        break;
      case PROTO:
        index(STRING, 4, 0);
        step(TYPE, 4);
        pointer(TYPE_LIST, 4);
        break;
      case FIELD:
      case METHOD:
        step(TYPE, 2);
        index(table == FIELD ? TYPE : PROTO, 2, 0);
        index(STRING, 4, 0);
        break;
      case CALL_SITE:
        pointer(ARRAY, 4);
        break;
      case HANDLE:
        index((number(4) & 0xffff) < 4 ? FIELD : METHOD, 4, 0);
        break;
      case TYPE_LIST:
        for (int left = number(4); left > 0; left--) index(TYPE, 2, 0);
        break;
      case ANNOTATION:
        copyByte();
        annotation(0);
        break;
      case SET:
      case SET_LIST:
        for (int left = number(4); left > 0; left--) pointer(table - 1, 4);
        break;
      case DIRECTORY:
        directory();
        break;
      case ARRAY:
        values(0);
        break;
      case DEBUG_INFO:
        debugInfo();
        break;
      case CODE:
        code();
        break;
      case CLASS_DATA:
        classData();
        break;
      default:
        classDef();
    }
  }

  private int read(int size) {
    return size == ULEB ? from.uleb() : from.get(size);
  }

  private void write(int size, int value) {
    if (size == ULEB) out.putUleb(value);
    else out.put(size, value);
  }

  private int copyByte() {
    int value = from.u8();
    out.put(1, value);
    return value;
  }

  private void copy(long count) {
    check(count <= from.bytes.length);
    out.put(from.bytes, from.at, (int) count);
    from.at += count;
  }

  private int number(int size) {
    int value = read(toPlain ? size : ULEB);
    write(toPlain ? ULEB : size, value);
    return value;
  }

  private int signed() {
    int value = from.sleb();
    out.putSleb(value);
    return value;
  }

  private static int fold(int value) {
    return value << 1 ^ value >> 31;
  }

  private int rankOf(int table, int own) {
    return tables.ranks != null && own >= 0 && own < tables.ranks[table].length ? tables.ranks[table][own] : own;
  }

  private void putIndex(int value) {
    if (value + 1 > 0x7fff) out.putBig(3, 0x800000 | value + 1);
    else out.putBig(2, value + 1);
  }

  private int getIndex() {
    int number = from.getBig(2);
    return (number > 0x7fff ? (number & 0x7fff) << 8 | from.u8() : number) - 1;
  }

  private void index(int table, int size, int bias) {
    if (toPlain) putIndex(rankOf(table, read(size) - bias));
    else write(size, getIndex() + bias);
  }

  private void putStep(int table, int value) {
    out.putUleb(fold(value - last[table]));
    last[table] = value;
  }

  private int getStep(int table) {
    return last[table] += unfold(from.uleb());
  }

  private void step(int table, int size) {
    if (toPlain) putStep(table, rankOf(table, read(size)));
    else write(size, getStep(table));
  }

  private void pointer(int table, int size) {
    boolean isShared = table <= SET_LIST;
    int rank;
    if (toPlain) {
      int offset = read(size);
      rank = offset == 0 ? -1 : rankOf(table, find(table, offset));
      if (isShared) putIndex(rank);
      else out.putUleb(rank < 0 ? 0 : fold(rank - last[table]) + 1);
    } else {
      int number = isShared ? getIndex() + 1 : from.uleb();
      rank = isShared || number == 0 ? number - 1 : last[table] + unfold(number - 1);
      write(size, number == 0 ? 0 : tables.offsets[table][rank]);
    }
    if (rank >= 0) last[table] = rank;
  }

  private int find(int table, int offset) {
    int rank = Arrays.binarySearch(tables.offsets[table], 0, tables.count(table), offset);
    check(rank >= 0);
    if (firstUse != null && firstUse[table][rank] < 0) firstUse[table][rank] = used[table]++;
    return rank;
  }

  private void text() {
    int shared = from.uleb();
    int start = from.at;
    while (from.u8() != 0) continue;
    int length = from.at - start;
    byte[] text;
    if (toPlain) {
      text = Arrays.copyOfRange(from.bytes, start, from.at);
      shared = 0;
      while (shared < length - 1 && shared < lastText.length && text[shared] == lastText[shared]) shared++;
      out.putUleb(shared);
      out.put(text, shared, length - shared);
    } else {
      check(shared >= 0 && shared <= lastText.length);
      text = Arrays.copyOf(lastText, shared + length);
      System.arraycopy(from.bytes, start, text, shared, length);
      int units = -1;
      for (byte each : text) if ((each & 0xc0) != 0x80) units++;
      out.putUleb(units);
      out.put(text, 0, text.length);
    }
    lastText = text;
  }

  private void annotation(int depth) {
    index(TYPE, ULEB, 0);
    for (int left = number(ULEB); left > 0; left--) {
      index(STRING, ULEB, 0);
      value(depth);
    }
  }

  private void values(int depth) {
    for (int left = number(ULEB); left > 0; left--) value(depth);
  }

  private void value(int depth) {
    check(depth <= 64);
    int head = from.u8();
    int type = head & 0x1f;
    if (type < VALUE_METHOD_TYPE || type >= VALUE_ARRAY) {
      out.put(1, head);
      if (type == VALUE_ARRAY) values(depth + 1);
      else if (type == VALUE_ANNOTATION) annotation(depth + 1);
      else if (type < VALUE_ARRAY) copy((head >> 5) + 1);
    } else if (toPlain) {
      out.put(1, type);
      putIndex(rankOf(VALUE_TABLES[type - VALUE_METHOD_TYPE], from.get((head >> 5) + 1)));
    } else {
      int index = getIndex();
      int more = index > 0xffff ? 2 : index > 0xff ? 1 : 0;
      out.put(1, type | more << 5);
      out.put(more + 1, index);
    }
  }

  private void directory() {
    pointer(SET, 4);
    int[] counts = {number(4), number(4), number(4)};
    for (int list = 0; list < 3; list++) {
      for (int left = counts[list]; left > 0; left--) {
        step(list == 0 ? FIELD : METHOD, 4);
        pointer(list == 2 ? SET_LIST : SET, 4);
      }
    }
  }

  /** The opcodes: 1 advances the address, 2 the line, 3 and 4 start a local, 5 and 6 name its register, 9 sets the file. */
  private void debugInfo() {
    number(ULEB);
    for (int left = number(ULEB); left > 0; left--) index(STRING, ULEB, 1);
    for (int op = copyByte(); op != 0; op = copyByte()) {
      if (op == 2) signed();
      else if (op <= 6) number(ULEB);
      int operands = op == 3 ? 2 : op == 4 ? 3 : op == 9 ? 1 : 0;
      for (int each = 0; each < operands; each++) index(each == 1 ? TYPE : STRING, ULEB, 1);
    }
  }

  private void code() {
    for (int each = 0; each < 3; each++) number(2);
    int tries = number(2);
    pointer(DEBUG_INFO, 4);
    int units;
    if (toPlain) {
      units = from.get(4);
      out.putBig(2, CODE_START);
      for (long end = from.at + 2L * units; from.at < end; ) instruction();
      out.put(1, CODE_END);
    } else {
      out.put(4, 0);
      int start = out.at;
      for (from.at += 2; from.bytes[from.at] != CODE_END; ) instruction();
      from.at++;
      units = out.at - start >> 1;
      for (int each = 0; each < 4; each++) out.bytes[start - 4 + each] = (byte) (units >> 8 * each);
    }
    if (tries == 0) return;
    if ((units & 1) == 1) number(2);
    for (int left = tries; left > 0; left--) {
      number(4);
      number(2);
      number(2);
    }
    for (int left = number(ULEB); left > 0; left--) {
      int size = signed();
      for (int each = Math.abs(size); each > 0; each--) {
        index(TYPE, ULEB, 0);
        number(ULEB);
      }
      if (size <= 0) number(ULEB);
    }
  }

  private void instruction() {
    int unit = from.get(2);
    int op = unit & 0xff;
    out.put(2, unit);
    if (op == 0 && unit != 0) {
      payload(unit >> 8);
      return;
    }
    int size = tableOf(op) == NO_INDEX ? 0 : op == CONST_STRING_JUMBO ? 4 : 2;
    if (size > 0 && toPlain) out.putBig(size, rankOf(tableOf(op), from.get(size)));
    else out.put(size, from.getBig(size));
    copy(2 * widthOf(op) - 2 - size);
  }

  /** Of a packed switch (1), a sparse one, or an array (3). */
  private void payload(int kind) {
    int size = from.get(2);
    out.put(2, size);
    if (kind != 3) {
      copy(kind == 1 ? 4 + size * 4 : size * 8);
      return;
    }
    int count = from.get(4);
    out.put(4, count);
    copy(size * (count & 0xffffffffL) + 1 & ~1);
  }

  private void classData() {
    int[] counts = {number(ULEB), number(ULEB), number(ULEB), number(ULEB)};
    for (int list = 0; list < 4; list++) {
      int table = list < 2 ? FIELD : METHOD;
      for (int left = counts[list], index = 0; left > 0; left--) {
        if (toPlain) {
          index += from.uleb();
          putStep(table, rankOf(table, index));
        } else {
          out.putUleb(getStep(table) - index);
          index = last[table];
        }
        number(ULEB);
        if (list >= 2) pointer(CODE, ULEB);
      }
    }
  }

  private void classDef() {
    step(TYPE, 4);
    number(4);
    index(TYPE, 4, 0);
    pointer(TYPE_LIST, 4);
    index(STRING, 4, 0);
    pointer(DIRECTORY, 4);
    pointer(CLASS_DATA, 4);
    pointer(ARRAY, 4);
  }
}
