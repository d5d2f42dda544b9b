// From the bytes of a text file to a string.
/** Decodes a text file as editors save it: UTF-8, UTF-16 or UTF-32, with any line ending. Bad bytes become U+FFFD. */
export function decodeText(bytes: Buffer): string {
  return decode(bytes)
    .replace(/^\ufeff+/, '')
    .replace(/\r+\n|\r/g, '\n');
}

function decode(bytes: Buffer): string {
  const head = bytes.toString('hex', 0, 4);
  if (head === 'fffe0000') return decodeUtf32(bytes, (at) => bytes.readUInt32LE(at));
  if (head === '0000feff') return decodeUtf32(bytes, (at) => bytes.readUInt32BE(at));
  // Without a byte-order mark, the NUL half of the first character gives UTF-16 away.
  if (head.startsWith('fffe') || bytes[1] === 0) return bytes.toString('utf16le');
  if (head.startsWith('feff') || bytes[0] === 0) {
    return Buffer.from(bytes.subarray(0, bytes.length & ~1))
      .swap16()
      .toString('utf16le');
  }
  return bytes.toString('utf8');
}

function decodeUtf32(bytes: Buffer, pointAt: (offset: number) => number): string {
  let text = '';
  for (let at = 0; at + 4 <= bytes.length; at += 4) {
    const point = pointAt(at);
    text += String.fromCodePoint(point > 0x10ffff ? 0xfffd : point);
  }
  return text;
}
