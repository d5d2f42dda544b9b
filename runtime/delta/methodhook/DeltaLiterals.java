package methodhook;

import static methodhook.DeltaMixer.mix;

import java.io.IOException;
import java.util.Arrays;

/** The contexts of the bytes that a delta cannot copy: the twin of src/delta/literals.ts. */
final class DeltaLiterals {
  private static final int LEAST_MATCH = 5;
  private static final int DIFFERENCE_STYLE = 1024;

  private final DeltaMixer mixer;
  private final int slotBits;
  private final int[] earlier;
  private final int[] lastIndex = new int[8];
  private byte[] bytes;
  private int style;
  private int near, far, word;
  private int match, matchLength;
  private int misses, differences, zeros;
  private int place = -1, opcodes, instruction, previous;

  DeltaLiterals(DeltaDecoder decoder, int slotBits) {
    this.slotBits = slotBits;
    mixer = new DeltaMixer(decoder, slotBits);
    earlier = new int[4 << slotBits];
  }

  void begin(byte[] bytes, int known, int style) {
    this.bytes = bytes;
    this.style = style;
    Arrays.fill(earlier, 0);
    for (int at = 0; at < known; at++) {
      shiftIn(bytes[at] & 0xff);
      earlier[recent()] = at + 1;
    }
    match = matchLength = 0;
    place = -1;
  }

  /** Lets the bytes be collected. */
  void end() {
    bytes = null;
  }

  void pass(int start, int end) {
    for (int at = style == DeltaWalk.CODE ? start : Math.max(start, end - 16); at < end; at++) advance(bytes[at] & 0xff);
    misses = end - start < 8 ? misses << end - start : 0;
    match = matchLength = 0;
    findMatch(end);
  }

  void decode(int start, int end, int aligned) throws IOException {
    for (int at = start; at < end; at++, aligned++) {
      int old = aligned < at ? bytes[aligned] & 0xff : 0;
      int matched = match > 0 ? bytes[match] & 0xff : -1;
      int group = Math.min(place + 1, 7);
      boolean isAligned = matched < 0 || matchLength < 16 && (misses & 3) == 0;
      int trusted = isAligned
          ? 1 + (misses & 0xff) + (at == start ? 256 : 0)
          : 520 + group * 32 + Math.min(15, matchLength >> 1) * 2 + (old == matched ? 1 : 0);
      chooseContexts(old, Math.min(at - start, 7));
      int value = mixer.decode(style * 16 + (place < 0 ? 0 : 8), 256 | (isAligned ? old : matched), trusted, group);
      bytes[at] = (byte) value;
      misses = misses << 1 | (value == old ? 0 : 1);
      advance(value);
      match = value == matched ? match + 1 : 0;
      matchLength = value == matched ? matchLength + 1 : 0;
      findMatch(at + 1);
    }
  }

  void decodeDifferences(int start, int end, int aligned) throws IOException {
    int[] hashes = mixer.hashes;
    for (int at = start, recent = 0; at < end; at++, aligned++) {
      int old = bytes[aligned] & 0xff;
      int run = Math.min(at - start, 4);
      int since = run == 0 ? 63 : Math.min(zeros, 62);
      hashes[0] = recent << 8 | run;
      hashes[1] = differences << 16 | since << 8 | run;
      hashes[2] = mix(differences, since << 24);
      hashes[3] = near << 16 | since << 8 | (run == 0 ? 0 : recent & 0xff);
      hashes[4] = run == 0 && aligned + 2 < at
          ? (bytes[aligned + 1] & 0xff) << 16 | (bytes[aligned + 2] & 0xff) << 8
          : near << 24 | old << 16 | (recent & 0xff) << 8 | 1;
      int difference = mixer.decode(DIFFERENCE_STYLE, 256, 800 + since, 8);
      bytes[at] = (byte) (old + difference);
      advance(bytes[at] & 0xff);
      recent = recent << 8 | difference;
      zeros = difference == 0 ? zeros + 1 : 0;
      if (difference != 0) differences = differences << 8 | difference;
    }
  }

  private int recent() {
    return mix(near * 0x3d4d51cb, far & 0xff) >>> 30 - slotBits;
  }

  private void findMatch(int at) {
    int cell = recent();
    int found = earlier[cell];
    earlier[cell] = at;
    if (matchLength >= 16 || found >= at || found == match) return;
    int length = 0;
    while (length < 32 && length < found && bytes[found - length - 1] == bytes[at - length - 1]) length++;
    if (length < LEAST_MATCH || length <= matchLength) return;
    match = found;
    matchLength = length;
  }

  private void shiftIn(int value) {
    far = far << 8 | near >>> 24;
    near = near << 8 | value;
  }

  private void advance(int value) {
    shiftIn(value);
    if (style != DeltaWalk.CODE) {
      word = value >= 'a' && value <= 'z' ? mix(word, value) : value >= 'A' && value <= 'Z' ? mix(0, value + 32) : 0;
      return;
    }
    if (place == 0) opcodes = opcodes << 8 | value;
    int op = opcodes & 0xff;
    instruction = mix(instruction, value);
    if (place == 3) lastIndex[DeltaWalk.tableOf(op)] = near & 0xffff;
    if ((near & 0xffff) == DeltaWalk.CODE_START) {
      place = instruction = previous = opcodes = 0;
    } else if (place < 0 || op == DeltaWalk.CODE_END) {
      place = -1;
    } else if (++place >= 2 * DeltaWalk.widthOf(op)) {
      previous = instruction;
      place = instruction = 0;
    }
  }

  private void chooseContexts(int old, int run) {
    int[] hashes = mixer.hashes;
    if (place >= 0) {
      int op = opcodes & 0xff;
      int table = DeltaWalk.tableOf(op);
      int last = lastIndex[table];
      hashes[0] = place == 2 || place == 3
          ? mix(table * 4 + place, place == 2 ? last & 0xff00 : last << 16 | (near & 0xff) << 8)
          : op * 16 + place;
      hashes[1] = place == 0 ? opcodes & 0xffff : instruction;
      hashes[2] = mix(previous, instruction);
      hashes[3] = mix(mix(opcodes, 0), place == 3 ? near & 0xff : place);
    } else {
      hashes[0] = near & 0xff;
      hashes[1] = near & 0xffff;
      hashes[2] = near & 0xffffff;
      hashes[3] = word != 0 ? word : near;
    }
    hashes[4] = (misses & 7) == 7 ? mix(near * 0x3d4d51cb, far & 0xffff) : mix((misses & 7) * 8 + run, old << 8);
  }
}
