// Reads an R8 or ProGuard mapping. Only the class lines are read at once; a class's methods are read when asked for.
import { readBounded } from '../bytes/source.js';
import { decodeText } from '../bytes/text.js';
import { fault } from '../errors/diagnostic.js';
import { LIMITS } from '../errors/limits.js';
import { descriptorOf, slashed, tryParseSignature, typeFromName } from '../model/types.js';

/** A method as the source had it. */
export interface SourceMethod {
  readonly owner: string;
  readonly name: string;
  readonly descriptor: string;
}

/** What a method of the artifact was made from. */
export interface MappedMethod extends SourceMethod {
  readonly residualName: string;
  /** Newer versions of R8 state it where they changed it. */
  residualDescriptor?: string;
  readonly lineRanges: [first: number, last: number][];
}

export interface MappedMembers {
  readonly methods: readonly MappedMethod[];
  /** Methods whose code was copied into those. */
  readonly inlined: readonly SourceMethod[];
}

interface Block {
  readonly original: string;
  readonly start: number;
  end: number;
}

const NEWLINE = 0x0a;
const CLASS_LINE = /^(\S+) -> (\S+):\s*$/;
const METHOD_LINE = /^\s+(?:(\d+):(\d+):)?(\S+) ([^\s(]+)\(([^)]*)\)[:\d]* -> (\S+)\s*$/;
const RESIDUAL_SIGNATURE = /residualsignature.*"signature":"(\([^"]+)"/;

export class MappingFile {
  /** By the name in the artifact. */
  readonly blocks = new Map<string, Block>();
  private readonly bytes: Buffer;

  constructor(file: string) {
    const raw = readBounded(file, LIMITS.mappingBytes);
    // Large mappings are plain UTF-8, and too long for one string.
    const isPlain = raw[0]! < 0x80 && !raw.subarray(0, 4).includes(0);
    const bytes = isPlain || raw.length > LIMITS.entryBytes ? raw : Buffer.from(decodeText(raw));
    let block: Block | undefined;
    for (let start = 0, end = 0, line = 1; start < bytes.length; start = end + 1, line++) {
      end = bytes.indexOf(NEWLINE, start);
      if (end < 0) end = bytes.length;
      // Members are indented, and comments start with #.
      if (bytes[start]! <= 0x20 || bytes[start] === 0x23) continue;
      const source = bytes.toString('utf8', start, Math.min(end, start + (1 << 17)));
      const [, original, residual] = CLASS_LINE.exec(source) ?? [];
      if (!original)
        throw fault('mapping', 'this is not a line of an R8 or ProGuard mapping', {
          file,
          line,
          source,
          hint: 'Give --mapping the mapping.txt of this build.',
        });
      if (block) block.end = start;
      block = { original: slashed(original), start: end, end: bytes.length };
      this.blocks.set(slashed(residual!), block);
    }
    this.bytes = bytes;
  }

  mentions(residualClass: string, text: string): boolean {
    const { start, end } = this.blocks.get(residualClass)!;
    return this.bytes.subarray(start, end).includes(text);
  }

  members(residualClass: string): MappedMembers {
    const block = this.blocks.get(residualClass);
    const methods = new Map<string, MappedMethod>();
    const inlined: SourceMethod[] = [];
    const lines = block
      ? this.bytes.toString('utf8', block.start, Math.min(block.end, block.start + LIMITS.entryBytes)).split('\n')
      : [];
    let last: MappedMethod | undefined;
    let ahead: RegExpExecArray | null = null;
    for (const [index, line] of lines.entries()) {
      const match = ahead;
      ahead = METHOD_LINE.exec(lines[index + 1] ?? '');
      const signature = match ? undefined : RESIDUAL_SIGNATURE.exec(line)?.[1];
      if (last && signature) last.residualDescriptor = signature;
      const method = match && sourceMethod(match, block!.original);
      if (!method) continue;
      const [, first, lastLine, , , , residualName = ''] = match;
      // Lines with one range and one name are a stack of inlined calls. The last of them is the method that is left.
      if (
        first &&
        ahead?.[1] === first &&
        ahead[2] === lastLine &&
        ahead[6] === residualName &&
        /\):\d/.test(ahead[0])
      ) {
        inlined.push(method);
        continue;
      }
      const key = `${residualName} ${method.owner}.${method.name}${method.descriptor}`;
      last = methods.get(key) ?? { ...method, residualName, lineRanges: [] };
      methods.set(key, last);
      if (first) last.lineRanges.push([Number(first), Number(lastLine)]);
    }
    return { methods: [...methods.values()], inlined };
  }
}

function sourceMethod(
  [, , , returns, qualified = '', list]: RegExpExecArray,
  holder: string,
): SourceMethod | undefined {
  const dot = qualified.lastIndexOf('.');
  const descriptor = descriptorOf(list ? list.split(',').map(typeFromName) : [], typeFromName(returns!));
  const owner = dot < 0 ? holder : slashed(qualified.slice(0, dot));
  return tryParseSignature(descriptor) && { owner, name: qualified.slice(dot + 1), descriptor };
}
