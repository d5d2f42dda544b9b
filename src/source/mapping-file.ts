// Reads an R8 or ProGuard mapping. Only the class lines are read at once; a class's members are read when asked for.
import { readBounded } from '../bytes/source.js';
import { decodeText } from '../bytes/text.js';
import { fault } from '../errors/diagnostic.js';
import { LIMITS } from '../errors/limits.js';
import { append, cached } from '../model/cached.js';
import type { FieldRef } from '../model/program.js';
import { descriptorOf, slashed, tryParseSignature, typeFromName } from '../model/types.js';
import type { SourceMethod } from './written.js';

/** One object stands for a method wherever a class's block names it. */
export interface MappedMethod extends SourceMethod {
  isSynthesized: boolean;
}

/** Some lines of a method of the artifact, and the methods that their code came from. */
export interface Position {
  /** Both are -1 where the mapping gives no lines. */
  readonly first: number;
  readonly last: number;
  /** Innermost first. All but the last were inlined. */
  readonly frames: readonly MappedMethod[];
  /** The source line of each frame, or 0. */
  readonly lines: readonly number[];
  /** The innermost frame's lines rise with those of the artifact. */
  readonly isSpan: boolean;
  /** Newer versions of R8 state it once for a method, where they changed it. */
  residualDescriptor?: string;
}

export interface MappedField extends FieldRef {
  readonly residualName: string;
}

export interface MappedClass {
  /** By the name of the method in the artifact. */
  readonly positions: ReadonlyMap<string, readonly Position[]>;
  readonly fields: readonly MappedField[];
}

interface Block {
  readonly original: string;
  readonly start: number;
  end: number;
}

const NEWLINE = 0x0a;
const CLASS_LINE = /^(\S+) -> (\S+):\s*$/;
const METHOD_LINE = /^\s+(?:(\d+):(\d+):)?(\S+ [^\s(]+\([^)]*\))(?::(\d+))?(?::(\d+))? -> (\S+)\s*$/;
const FIELD_LINE = /^\s+([^\s#]+) ([^\s(]+) -> (\S+)\s*$/;
const RESIDUAL_SIGNATURE = /residualsignature.*"signature":"(\([^"]+)"/;
const SYNTHESIZED = /"com\.android\.tools\.r8\.synthesized(?:V2)?"/;
/** The comments about a class come right after its line. */
const CLASS_COMMENTS = /^(?:\r?\n#.*)*/;
const CLASS_COMMENT_BYTES = 1024;
const MOST_CACHED = 500;

export class MappingFile {
  readonly file: string;
  /** By the name in the artifact. */
  readonly blocks = new Map<string, Block>();
  private readonly bytes: Buffer;
  private readonly recent = new Map<string, MappedClass>();

  constructor(file: string, raw = readBounded(file, LIMITS.mappingBytes)) {
    // Large mappings are plain UTF-8, and too long for one string.
    const isPlain = raw[0]! < 0x80 && !raw.subarray(0, 4).includes(0) && raw.includes(NEWLINE);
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
    this.file = file;
    this.bytes = bytes;
  }

  /** Without a class, anywhere. */
  mentions(text: string, residualClass?: string): boolean {
    if (residualClass === undefined) return this.bytes.includes(text);
    const block = this.blocks.get(residualClass);
    return block !== undefined && this.bytes.subarray(block.start, block.end).includes(text);
  }

  /** The classes of the artifact whose blocks hold one of these texts. Without texts, all. */
  classesMentioning(texts: readonly string[] | undefined): string[] {
    return [...this.blocks.keys()].filter((name) => texts?.some((text) => this.mentions(text, name)) ?? true);
  }

  commentsOn(residualClass: string): { isSynthesized: boolean; sourceFile: string | undefined } {
    const { start = 0, end = 0 } = this.blocks.get(residualClass) ?? {};
    const [text] = CLASS_COMMENTS.exec(this.bytes.toString('utf8', start, Math.min(end, start + CLASS_COMMENT_BYTES)))!;
    return { isSynthesized: SYNTHESIZED.test(text), sourceFile: /"fileName":"([^"]*)"/.exec(text)?.[1] };
  }

  members(residualClass: string): MappedClass {
    if (this.recent.size > MOST_CACHED) this.recent.clear();
    return cached(this.recent, residualClass, () => {
      const { original = '', start = 0, end = 0 } = this.blocks.get(residualClass) ?? {};
      return parseMembers(
        this.bytes.toString('utf8', start, Math.min(end, start + LIMITS.entryBytes)).split('\n'),
        original,
      );
    });
  }
}

function parseMembers(text: readonly string[], holder: string): MappedClass {
  const positions = new Map<string, Position[]>();
  const fields: MappedField[] = [];
  const methods = new Map<string, MappedMethod | null>();
  let open: { key: string; position: Position; frames: MappedMethod[]; lines: number[] } | undefined;
  for (const line of text) {
    const [, first, last, signature, from, to, residualName = ''] = METHOD_LINE.exec(line) ?? [];
    const method = signature && cached(methods, signature, () => parseMethod(signature, holder));
    if (method) {
      const key = `${first}:${last} ${residualName}`;
      // Lines with one range and one name are a stack of inlined calls.
      if (!first || !from || open?.key !== key) {
        const [frames, lines]: [MappedMethod[], number[]] = [[], []];
        const position = {
          first: Number(first ?? -1),
          last: Number(last ?? -1),
          frames,
          lines,
          isSpan: from === undefined || Number(to) > Number(from),
        };
        open = { key, position, frames, lines };
        append(positions, residualName, position);
      }
      open.frames.push(method);
      open.lines.push(Number(from ?? first ?? 0));
      continue;
    }
    const [, type, qualified, name] = FIELD_LINE.exec(line) ?? [];
    if (name) {
      fields.push({ ...splitName(qualified!, holder), descriptor: typeFromName(type!), residualName: name });
      open = undefined;
    } else if (open && SYNTHESIZED.test(line)) open.frames.at(-1)!.isSynthesized = true;
    else if (open) open.position.residualDescriptor ??= RESIDUAL_SIGNATURE.exec(line)?.[1];
  }
  return { positions, fields };
}

function splitName(qualified: string, holder: string): { owner: string; name: string } {
  const dot = qualified.lastIndexOf('.');
  return { owner: dot < 0 ? holder : slashed(qualified.slice(0, dot)), name: qualified.slice(dot + 1) };
}

function parseMethod(signature: string, holder: string): MappedMethod | null {
  const [, returns = '', qualified = '', list] = /^(\S+) ([^(]+)\((.*)\)$/s.exec(signature)!;
  const descriptor = descriptorOf(list ? list.split(',').map(typeFromName) : [], typeFromName(returns));
  return tryParseSignature(descriptor) ? { ...splitName(qualified, holder), descriptor, isSynthesized: false } : null;
}
