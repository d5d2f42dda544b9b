package methodhook;

import java.io.IOException;
import java.util.Arrays;

/** Decodes a byte by mixing what several contexts have seen: the twin of src/delta/mixer.ts. */
final class DeltaMixer {
  private static final int CONTEXTS = 5;
  private static final int INPUTS = 6;
  private static final int LEVELS = 16;
  private static final int SLOT = 16;
  private static final int LOGIT = 2047;
  private static final int LEARNING = 10;
  private static final char FRESH = 0x8000;
  private static final int[] STEP = {170, 102, 73, 57, 46, 39, 34, 30, 27, 24, 22, 20, 19, 18, 17, 14};

  /** The caller fills these in for each byte. */
  final int[] hashes = new int[CONTEXTS];

  private final DeltaDecoder decoder;
  private final int slotBits;
  private final char[] slots;
  private final int[] squash = new int[4096];
  private final int[] stretch = new int[4096];
  private final int[] weights = new int[36 * INPUTS * LEVELS];
  private final int[] trust = new int[2048];
  private final int[] bases = new int[CONTEXTS];
  private final int[] checks = new int[CONTEXTS];
  private final int[] inputs = new int[INPUTS];
  private final int[] chosen = new int[INPUTS];

  DeltaMixer(DeltaDecoder decoder, int slotBits) {
    this.decoder = decoder;
    this.slotBits = slotBits;
    slots = new char[SLOT << slotBits];
    Arrays.fill(weights, 18000);
    Arrays.fill(trust, FRESH);
    fillCurves();
  }

  private strictfp void fillCurves() {
    double power = 1;
    for (int logit = 0; logit <= LOGIT; logit++, power *= 1.0048) {
      squash[2048 + logit] = (int) (65535 * power / (power + 1));
      squash[2048 - logit] = 65536 - squash[2048 + logit];
    }
    for (int odds = 0, logit = -LOGIT; odds < 4096; odds++) {
      while (logit < LOGIT && squash[2048 + logit] < odds * 16 + 8) logit++;
      stretch[odds] = logit;
    }
  }

  static int mix(int hash, int value) {
    int product = (hash + value + 1) * 0x2f0b4a87;
    return product ^ product >>> 15;
  }

  int decode(int style, int guess, int trusted, int place) throws IOException {
    for (int index = 0; index < CONTEXTS; index++) hashes[index] = mix(hashes[index] * 0x2c9277b5, style + index);
    int known = 1;
    for (int shift = 7; shift >= 0; ) {
      findSlots(known);
      for (int node = 1; node < SLOT; shift--) {
        boolean isGuessed = guess >> shift + 1 == known;
        int trustAt = isGuessed ? trusted * 2 + (guess >> shift & 1) : 0;
        int set = (place * 4 + (isGuessed ? 2 : 0) + (shift >> 2)) * INPUTS * LEVELS;
        int sum = 0;
        for (int index = 0; index < INPUTS; index++) {
          int cell = index < CONTEXTS ? slots[bases[index] + node] : trust[trustAt] & ~15 | shift;
          inputs[index] = stretch[cell >> 4];
          chosen[index] = set + index * LEVELS + (cell & 15);
          sum += inputs[index] * (weights[chosen[index]] >> 4);
        }
        int odds = squash[2048 + Math.max(-LOGIT, Math.min(LOGIT, sum >> 12))];
        int bit = decoder.bit(odds);
        learn(node, bit, ((bit << 16) - odds >> 4) * LEARNING);
        if (isGuessed) trust[trustAt] += bit * 0xffff - trust[trustAt] >> 6;
        known = 2 * known + bit;
        node = 2 * node + bit;
      }
    }
    return known & 0xff;
  }

  private void learn(int node, int bit, int error) {
    // Two contexts may share a slot, and both have to move it from where it was.
    for (int index = 0; index < CONTEXTS; index++) checks[index] = slots[bases[index] + node];
    for (int index = 0; index < CONTEXTS; index++) {
      int odds = checks[index] >> 4;
      int level = checks[index] & 15;
      odds += bit == 1 ? (4095 - odds) * STEP[level] + 255 >> 8 : -odds * STEP[level] >> 8;
      slots[bases[index] + node] = (char) (odds << 4 | Math.min(15, level + 1));
    }
    if (Math.abs(error) <= 8 * LEARNING) return;
    for (int index = 0; index < INPUTS; index++) weights[chosen[index]] += inputs[index] * error + 8192 >> 14;
  }

  private void findSlots(int start) {
    for (int index = 0; index < CONTEXTS; index++) {
      bases[index] = ((hashes[index] + start) * 0x3d4d51cb >>> 32 - slotBits) * SLOT;
      checks[index] = slots[bases[index]];
    }
    for (int index = 0; index < CONTEXTS; index++) {
      char check = (char) (hashes[index] + 2 * start | 1);
      if (checks[index] == check) continue;
      int base = bases[index];
      int other = base ^ SLOT;
      if (slots[other] == check) {
        base = other;
      } else {
        if ((slots[other + 1] & 15) < (slots[base + 1] & 15)) base = other;
        slots[base] = check;
        for (int cell = 1; cell < SLOT; cell++) slots[base + cell] = FRESH;
      }
      bases[index] = base;
    }
  }
}
