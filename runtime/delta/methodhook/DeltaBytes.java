package methodhook;

import java.util.Arrays;

/** A cursor that reads or writes. Writing makes room. */
final class DeltaBytes {
  byte[] bytes;
  int at;

  DeltaBytes(byte[] bytes) {
    this.bytes = bytes;
  }

  int u8() {
    return bytes[at++] & 0xff;
  }

  /** Little-endian. */
  int get(int size) {
    int value = 0;
    for (int each = 0; each < size; each++) value |= u8() << 8 * each;
    return value;
  }

  int getBig(int size) {
    int value = 0;
    for (int each = 0; each < size; each++) value = value << 8 | u8();
    return value;
  }

  int uleb() {
    for (int value = 0, shift = 0; ; shift += 7) {
      DeltaDecoder.check(shift < 35);
      int part = u8();
      value |= (part & 0x7f) << shift;
      if (part < 0x80) return value;
    }
  }

  int sleb() {
    int start = at;
    int value = uleb();
    int unused = Math.max(0, 32 - 7 * (at - start));
    return value << unused >> unused;
  }

  void put(int size, int value) {
    makeRoom(size);
    for (int each = 0; each < size; each++) bytes[at++] = (byte) (value >> 8 * each);
  }

  void putBig(int size, int value) {
    makeRoom(size);
    for (int each = size - 1; each >= 0; each--) bytes[at++] = (byte) (value >> 8 * each);
  }

  void putUleb(int value) {
    for (; value >>> 7 != 0; value >>>= 7) put(1, value | 0x80);
    put(1, value);
  }

  void putSleb(int value) {
    for (; value < -0x40 || value >= 0x40; value >>= 7) put(1, value | 0x80);
    put(1, value & 0x7f);
  }

  void put(byte[] source, int start, int count) {
    DeltaDecoder.check(count >= 0 && count <= source.length - start);
    makeRoom(count);
    System.arraycopy(source, start, bytes, at, count);
    at += count;
  }

  private void makeRoom(int count) {
    if (count > bytes.length - at) bytes = Arrays.copyOf(bytes, at + count + (at >> 1));
  }
}
