// One pass over the bytes of an R8 or ProGuard mapping, which leaves tables of numbers. A block looks like this:
//
//   org.example.Cart -> a:                             the class
//       int count -> a                                 a field
//       1:2:int org.example.Item.price():7:8 -> b      a frame: lines 1 and 2 of a.b() are code of Item.price,
//       1:2:int total():20 -> b                        which R8 inlined into Cart.total at line 20
//         # {"id":"com.android.tools.r8.synthesized"}  a remark on the line above
//
// Frames with one range are a position, and the positions with one name after the arrow are a run. A Compose app has
// ten frames for each method that they name, so each signature gets a number, and no member becomes a string here.
import { hash } from 'node:crypto';
import { IntList } from '../bytes/int-list.js';
import { Interner } from '../bytes/interner.js';
import { fault } from '../errors/diagnostic.js';
import { slashed } from '../model/types.js';

/** Items `start` up to `end` of one of the tables. */
interface Range {
  readonly start: number;
  end: number;
}

export interface Block {
  readonly original: string;
  readonly residual: string;
  readonly runs: Range;
  readonly fields: Range;
  sourceFile: string | undefined;
  isSynthesized: boolean;
  /** It has a method into which R8 moved code that several others had in common. */
  hasOutline: boolean;
  /** It lists a field named `CLASS_ID`. */
  hasClassId: boolean;
  /** The numbers of the methods that a remark in this block calls synthesized. */
  synthesized: Set<number> | undefined;
}

/** In a class into which R8 merged others, the field that says which of them an object is. */
export const CLASS_ID = '$r8$classId';
export const NONE = -1;

const NEWLINE = 0x0a;
const SPACE = 0x20;
const HASH = 0x23;
const OPEN = 0x28;
const CLOSE = 0x29;
const DOT = 0x2e;
const ZERO = 0x30;
const COLON = 0x3a;
const ARROW = Buffer.from(' -> ');
const CLASS_ID_BYTES = Buffer.from(CLASS_ID);
const LONGEST_LINE = 1 << 17;
const HIGHEST_NUMBER = 2 ** 31 - 1;

const HASH_LINE = /^# pg_map_hash: SHA-256 (\w{64})\r?\n/m;
const LONGEST_HEADER = 4096;
const CLASS_LINE = /^(\S+) -> (\S+):\s*$/;
const RESIDUAL_SIGNATURE = /residualsignature.*"signature":"(\([^"]+)"/;
const SYNTHESIZED = /"com\.android\.tools\.r8\.synthesized(?:V2)?"/;
const SOURCE_FILE = /"fileName":"([^"]*)"/;

export class MappingIndex {
  readonly blocks: Block[] = [];
  isFromR8 = false;
  /** R8 writes the same id into the code. */
  id: string | undefined = undefined;
  readonly signatures: Interner;
  /** A signature without a class is a method of its block, and so gets a number in each block that has it. */
  readonly methods = {
    signature: new IntList(),
    /** `NONE` where the signature names its class. */
    block: new IntList(),
    firstLine: new IntList(),
    /** 1 where some frame of it has no line. */
    lacksLine: new IntList(),
    lastHolding: new IntList(),
  };
  /** That a block names a method. `previous` links those of one method, the last block first. */
  readonly holdings = { block: new IntList(), previous: new IntList() };
  /** A run ends where the next one starts, and so does a position. */
  readonly runs = { nameStart: new IntList(), nameEnd: new IntList(), firstPosition: new IntList() };
  readonly positions = { first: new IntList(), last: new IntList(), isSpan: new IntList(), firstFrame: new IntList() };
  readonly frames = { method: new IntList(), line: new IntList() };
  readonly fields = { start: new IntList(), end: new IntList() };
  /** By position. */
  readonly residualDescriptors = new Map<number, string>();
  private readonly bytes: Buffer;
  /** By the number of a signature, the method that it last stood for. */
  private readonly latestMethods = new IntList();
  private block: Block | undefined = undefined;
  /** What a remark is about. */
  private subject: 'class' | 'frame' | undefined = undefined;

  constructor(bytes: Buffer, file: string) {
    this.bytes = bytes;
    this.signatures = new Interner(bytes);
    for (let start = 0, end = 0, line = 1; start < bytes.length; start = end + 1, line++) {
      end = bytes.indexOf(NEWLINE, start);
      if (end < 0) end = bytes.length;
      // Members are indented.
      if (bytes[start]! <= SPACE || bytes[start] === HASH) this.readIndented(start, end);
      else this.readClass(this.text(start, end), file, line);
    }
    this.runs.firstPosition.push(this.positions.first.length);
    this.positions.firstFrame.push(this.frames.method.length);
  }

  text(start: number, end: number): string {
    return this.bytes.toString('utf8', start, Math.min(end, start + LONGEST_LINE));
  }

  /** Whether the text below the line `# pg_map_hash: SHA-256 …` is not what R8 wrote. It reads the whole file. */
  differsFromItsHash(): boolean {
    const found = HASH_LINE.exec(this.bytes.toString('latin1', 0, LONGEST_HEADER));
    return found !== null && hash('sha256', this.bytes.subarray(found.index + found[0].length)) !== found[1];
  }

  get endsInsideLine(): boolean {
    return this.bytes.at(-1) !== NEWLINE;
  }

  /** `org.example.Item.price`, or just `total`. */
  qualifiedName(method: number): string {
    const signature = this.methods.signature.at(method);
    const [start, end] = [this.signatures.starts.at(signature), this.signatures.ends.at(signature)];
    const space = this.find(SPACE, start, end);
    return this.text(space + 1, this.find(OPEN, space, end));
  }

  private readClass(source: string, file: string, line: number): void {
    const [, original, residual] = CLASS_LINE.exec(source) ?? [];
    if (!original)
      throw fault('mapping', 'this is not a line of an R8 or ProGuard mapping', {
        file,
        line,
        source,
        hint: 'Give --mapping the mapping.txt of this build.',
      });
    const emptyAt = ({ length }: IntList): Range => ({ start: length, end: length });
    this.block = {
      original: slashed(original),
      residual: slashed(residual!),
      runs: emptyAt(this.runs.nameStart),
      fields: emptyAt(this.fields.start),
      sourceFile: undefined,
      isSynthesized: false,
      hasOutline: false,
      hasClassId: false,
      synthesized: undefined,
    };
    this.blocks.push(this.block);
    this.subject = 'class';
  }

  private readIndented(lineStart: number, lineEnd: number): void {
    const { bytes, block } = this;
    let start = lineStart;
    let end = lineEnd;
    while (start < end && bytes[start]! <= SPACE) start++;
    while (end > start && bytes[end - 1]! <= SPACE) end--;
    if (start === end) return;
    if (bytes[start] === HASH) {
      this.readRemark(this.text(start, end));
      return;
    }
    let name = end;
    while (name > start && bytes[name - 1]! > SPACE) name--;
    if (!block || !this.endsWith(ARROW, start, name)) return;
    const arrow = name - ARROW.length;
    const last = bytes[arrow - 1]!;
    if (last === CLOSE || this.numberBefore(start, arrow) !== arrow) this.readFrame(block, start, arrow, name, end);
    else this.readField(block, start, arrow, end);
  }

  private readRemark(text: string): void {
    const { block, subject } = this;
    if (!block) {
      this.isFromR8 ||= text.startsWith('# compiler: R8');
      this.id ??= /^# pg_map_id: (\w+)/.exec(text)?.[1];
      return;
    }
    block.hasOutline ||= text.includes('r8.outline"');
    if (subject === 'class') {
      block.isSynthesized ||= SYNTHESIZED.test(text);
      block.sourceFile ??= SOURCE_FILE.exec(text)?.[1];
    } else if (subject === 'frame' && SYNTHESIZED.test(text)) {
      block.synthesized ??= new Set();
      block.synthesized.add(this.frames.method.at(this.frames.method.length - 1));
    } else if (subject === 'frame') {
      const position = this.positions.first.length - 1;
      const descriptor = RESIDUAL_SIGNATURE.exec(text)?.[1];
      if (descriptor && !this.residualDescriptors.has(position)) this.residualDescriptors.set(position, descriptor);
    }
  }

  private readField(block: Block, start: number, arrow: number, end: number): void {
    this.fields.start.push(start);
    block.fields.end = this.fields.end.push(end) + 1;
    block.hasClassId ||= this.endsWith(CLASS_ID_BYTES, start, arrow);
    this.subject = undefined;
  }

  /** `[first:last:]signature[:from[:to]] -> name` */
  private readFrame(block: Block, start: number, arrow: number, name: number, end: number): void {
    const { bytes, runs, positions, frames } = this;
    const firstEnd = this.skipDigits(start);
    const lastEnd = firstEnd > start && bytes[firstEnd] === COLON ? this.skipDigits(firstEnd + 1) : NONE;
    const hasRange = lastEnd > firstEnd + 1 && bytes[lastEnd] === COLON;
    const first = hasRange ? this.numberAt(start) : NONE;
    const last = hasRange ? this.numberAt(firstEnd + 1) : NONE;
    const lastColon = this.numberBefore(start, arrow);
    const signatureEnd = this.numberBefore(start, lastColon);
    if (bytes[signatureEnd - 1] !== CLOSE) return;
    const from = signatureEnd < arrow ? this.numberAt(signatureEnd + 1) : NONE;
    const to = signatureEnd < lastColon ? this.numberAt(lastColon + 1) : NONE;

    const continuesRun = block.runs.end > block.runs.start && this.isNameOfRun(block.runs.end - 1, name, end);
    if (!continuesRun) {
      runs.nameStart.push(name);
      runs.nameEnd.push(end);
      block.runs.end = runs.firstPosition.push(positions.first.length) + 1;
    }
    const previous = positions.first.length - 1;
    const isStacked = continuesRun && this.subject === 'frame' && hasRange && from !== NONE;
    if (!isStacked || positions.first.at(previous) !== first || positions.last.at(previous) !== last) {
      positions.first.push(first);
      positions.last.push(last);
      positions.isSpan.push(from === NONE || to > from ? 1 : 0);
      positions.firstFrame.push(frames.method.length);
    }
    const line = from === NONE ? Math.max(0, first) : from;
    frames.method.push(this.methodAt(hasRange ? lastEnd + 1 : start, signatureEnd, line));
    frames.line.push(line);
    this.subject = 'frame';
  }

  /** Gives the number of the method with this signature, and notes that the current block names it. */
  private methodAt(start: number, end: number, line: number): number {
    const { methods, holdings, latestMethods } = this;
    const block = this.blocks.length - 1;
    const signature = this.signatures.numberOf(start, end);
    if (signature === latestMethods.length) {
      const space = this.find(SPACE, start, end);
      const open = this.find(OPEN, space, end);
      const namesClass = this.find(DOT, space, open) < open;
      latestMethods.push(this.addMethod(signature, namesClass ? NONE : block, line));
    }
    let method = latestMethods.at(signature);
    if (methods.block.at(method) !== NONE && methods.block.at(method) !== block) {
      method = this.addMethod(signature, block, line);
      latestMethods.set(signature, method);
    }
    if (line === 0) methods.lacksLine.set(method, 1);
    const holding = methods.lastHolding.at(method);
    if (holding === NONE || holdings.block.at(holding) !== block) {
      holdings.block.push(block);
      methods.lastHolding.set(method, holdings.previous.push(holding));
    }
    return method;
  }

  private addMethod(signature: number, block: number, line: number): number {
    const { methods } = this;
    methods.block.push(block);
    methods.firstLine.push(line);
    methods.lacksLine.push(0);
    methods.lastHolding.push(NONE);
    return methods.signature.push(signature);
  }

  private isNameOfRun(run: number, start: number, end: number): boolean {
    const { bytes, runs } = this;
    let other = runs.nameStart.at(run);
    if (runs.nameEnd.at(run) - other !== end - start) return false;
    for (let at = start; at < end; at++, other++) if (bytes[at] !== bytes[other]) return false;
    return true;
  }

  private endsWith(text: Buffer, start: number, end: number): boolean {
    const first = end - text.length;
    if (first < start) return false;
    for (let index = 0; index < text.length; index++) if (this.bytes[first + index] !== text[index]) return false;
    return true;
  }

  /** Gives `end` if the byte is not there. */
  private find(byte: number, start: number, end: number): number {
    let at = start;
    while (at < end && this.bytes[at] !== byte) at++;
    return at;
  }

  private skipDigits(start: number): number {
    let at = start;
    while (isDigit(this.bytes[at]!)) at++;
    return at;
  }

  private numberAt(start: number): number {
    let value = 0;
    for (let at = start; isDigit(this.bytes[at]!); at++) value = value * 10 + this.bytes[at]! - ZERO;
    return Math.min(value, HIGHEST_NUMBER);
  }

  /** Where `:12` starts if the text up to `end` ends in such a number, and otherwise `end`. */
  private numberBefore(start: number, end: number): number {
    let at = end;
    while (at > start && isDigit(this.bytes[at - 1]!)) at--;
    return at < end && this.bytes[at - 1] === COLON ? at - 1 : end;
  }
}

function isDigit(byte: number): boolean {
  return byte >= ZERO && byte <= ZERO + 9;
}
