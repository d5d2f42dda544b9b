// Answers questions about a mapping from its index. A method becomes an object only when someone asks for it.

import { readBounded } from '../bytes/source.js';
import { decodeText } from '../bytes/text.js';
import { LIMITS } from '../errors/limits.js';
import { append, cached } from '../model/cached.js';
import type { FieldRef } from '../model/program.js';
import { descriptorOf, slashed, tryParseSignature, typeFromName } from '../model/types.js';
import { hasSyntheticName } from './d8.js';
import { isLambdaBody } from './javac.js';
import { type Block, MappingIndex, NONE } from './mapping-index.js';
import type { SourceMethod } from './written.js';

/** One object stands for a method wherever a block names it. */
export interface MappedMethod extends SourceMethod {
  readonly mention: Mention;
  readonly isSynthesized: boolean;
}

/** A method of the source that the mapping names. One that is in its own class and in others has two. */
export interface Mention {
  readonly number: number;
  readonly owner: string;
  readonly name: string;
  /** It is in the blocks of other classes, into which R8 has inlined or moved it. */
  readonly isElsewhere: boolean;
  /** The source line of its first frame, or 0. */
  readonly firstLine: number;
  readonly lacksLine: boolean;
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
  readonly residualDescriptor: string | undefined;
}

export interface MappedField extends FieldRef {
  readonly residualName: string;
  /** The class of the artifact that has it. */
  readonly holder: string;
}

/** The methods of the artifact that have one name in one class. */
interface Namesakes {
  readonly runs: number[];
  positions?: Position[];
  sourceNames?: string;
}

const FIELD_LINE = /^([^\s#]+) ([^\s(]+) -> (\S+)$/;
const SIGNATURE = /^(\S+) [^\s(]+\(([^)]*)\)$/;
const NOTHING: readonly never[] = [];

export class Mapping {
  /** By the name in the artifact. */
  readonly blocks = new Map<string, Block>();
  private readonly index: MappingIndex;
  private readonly mentions: (Mention | undefined)[];
  private readonly methods: (MappedMethod | null | undefined)[];
  private readonly synthesized = new Map<MappedMethod, MappedMethod>();
  private readonly types = new Map<string, string>();
  private readonly owners = new Map<string, string>();
  private readonly namesakes = new Map<string, Map<string, Namesakes>>();
  private readonly fields = new Map<string, MappedField[]>();
  private byOwner: Map<string, Mention[]> | undefined = undefined;
  private movedFields: Map<string, MappedField[]> | undefined = undefined;

  constructor(file: string, raw = readBounded(file, LIMITS.mappingBytes)) {
    // Large mappings are plain UTF-8, and too long for one string.
    const isPlain = raw[0]! < 0x80 && !raw.subarray(0, 4).includes(0) && raw.includes('\n');
    this.index = new MappingIndex(isPlain || raw.length > LIMITS.entryBytes ? raw : Buffer.from(decodeText(raw)), file);
    this.mentions = new Array(this.index.methods.signature.length).fill(undefined);
    this.methods = new Array(this.mentions.length).fill(undefined);
    for (const block of this.index.blocks) this.blocks.set(block.residual, block);
  }

  get isFromR8(): boolean {
    return this.index.isFromR8;
  }

  get id(): string | undefined {
    return this.index.id;
  }

  /**
   * Tools may add to a mapping or change its line ends, so a wrong hash alone is no fault. It also takes time, so it is
   * asked only if the file ends inside a line, or if the artifact has a class such as `p01` that the file lacks.
   */
  isCutOff(minifiedClasses: readonly string[]): boolean {
    const lacksSome = this.index.endsInsideLine || minifiedClasses.some((name) => !this.blocks.has(name));
    return lacksSome && this.index.differsFromItsHash();
  }

  /** In the order of the file. */
  allMentions(): Mention[] {
    return this.mentions.map((_, number) => this.mention(number));
  }

  mentionsOf(owner: string): readonly Mention[] {
    return this.mentionsByOwner().get(owner) ?? NOTHING;
  }

  mentionsWhere(isOwner: (name: string) => boolean): Mention[] {
    return [...this.mentionsByOwner()].flatMap(([owner, mentions]) => (isOwner(owner) ? mentions : []));
  }

  /** Nothing where its types are malformed. */
  methodOf({ number }: Pick<Mention, 'number'>): MappedMethod | undefined {
    if (this.methods[number] === undefined) this.methods[number] = this.parseMethod(number);
    return this.methods[number] ?? undefined;
  }

  /** The classes of the artifact whose blocks name any of these methods, in the order of the file. */
  holdersOf(mentions: readonly Mention[]): string[] {
    const { methods, holdings, blocks } = this.index;
    const found = new Set<number>();
    for (const { number } of mentions)
      for (let at = methods.lastHolding.at(number); at !== NONE; at = holdings.previous.at(at))
        found.add(holdings.block.at(at));
    return [...found].sort((a, b) => a - b).map((block) => blocks[block]!.residual);
  }

  /** Of all its frames, wherever they are. It is 0 where none has a line. */
  lowestLineOf(mention: Mention): number {
    let lowest = 0;
    for (const holder of this.holdersOf([mention]))
      for (const { frames, lines } of this.positionsIn(holder).flat())
        for (const [index, line] of lines.entries())
          if (frames[index]!.mention === mention && line > 0 && (lowest === 0 || line < lowest)) lowest = line;
    return lowest;
  }

  /** Those of all methods of the artifact that have this name. */
  positionsOf(residualClass: string, residualName: string): readonly Position[] {
    const namesakes = this.namesakesIn(residualClass).get(residualName);
    if (!namesakes) return NOTHING;
    namesakes.positions ??= this.readPositions(namesakes.runs, this.blocks.get(residualClass)!);
    return namesakes.positions;
  }

  /** One list for each name in the artifact. */
  positionsIn(residualClass: string): (readonly Position[])[] {
    return [...this.namesakesIn(residualClass).keys()].map((name) => this.positionsOf(residualClass, name));
  }

  /**
   * The names that the methods with this name in the artifact may have in the source, one on each line: those of the
   * outermost frames, and of the frames to which they may only pass the call on. It makes no positions.
   */
  namesIn(residualClass: string, residualName: string): string {
    const namesakes = this.namesakesIn(residualClass).get(residualName);
    if (!namesakes) return '';
    namesakes.sourceNames ??= this.readSourceNames(namesakes.runs, this.blocks.get(residualClass)!);
    return namesakes.sourceNames;
  }

  fieldsOf(residualClass: string): readonly MappedField[] {
    return cached(this.fields, residualClass, () => {
      const block = this.blocks.get(residualClass);
      return block ? this.readFields(block) : [];
    });
  }

  /** The fields of this class of the source that are in other classes now. */
  movedFieldsOf(owner: string): readonly MappedField[] {
    if (!this.movedFields) {
      this.movedFields = new Map();
      for (const { residual, original } of this.blocks.values())
        for (const field of this.fieldsOf(residual))
          if (field.owner !== original) append(this.movedFields, field.owner, field);
    }
    return this.movedFields.get(owner) ?? NOTHING;
  }

  private mentionsByOwner(): ReadonlyMap<string, Mention[]> {
    if (!this.byOwner) {
      this.byOwner = new Map();
      for (const each of this.allMentions()) append(this.byOwner, each.owner, each);
    }
    return this.byOwner;
  }

  private mention(number: number): Mention {
    const known = this.mentions[number];
    if (known) return known;
    const { methods, blocks } = this.index;
    const qualified = this.index.qualifiedName(number);
    const dot = qualified.lastIndexOf('.');
    const isElsewhere = methods.block.at(number) === NONE;
    const mention = {
      number,
      owner: isElsewhere
        ? cached(this.owners, qualified.slice(0, dot), slashed)
        : blocks[methods.block.at(number)]!.original,
      name: qualified.slice(dot + 1),
      isElsewhere,
      firstLine: methods.firstLine.at(number),
      lacksLine: methods.lacksLine.at(number) === 1,
    };
    this.mentions[number] = mention;
    return mention;
  }

  private parseMethod(number: number): MappedMethod | null {
    const { index } = this;
    const signature = index.methods.signature.at(number);
    const text = index.text(index.signatures.starts.at(signature), index.signatures.ends.at(signature));
    const [, returns, list] = SIGNATURE.exec(text) ?? [];
    if (!returns) return null;
    const parameters = list ? list.split(',').map((name) => this.typeOf(name)) : [];
    const descriptor = tryParseSignature(descriptorOf(parameters, this.typeOf(returns)))?.descriptor;
    const mention = this.mention(number);
    return descriptor ? { owner: mention.owner, name: mention.name, descriptor, mention, isSynthesized: false } : null;
  }

  private typeOf(name: string): string {
    return cached(this.types, name, typeFromName);
  }

  private namesakesIn(residualClass: string): ReadonlyMap<string, Namesakes> {
    return cached(this.namesakes, residualClass, () => {
      const { runs } = this.index;
      const { start = 0, end = 0 } = this.blocks.get(residualClass)?.runs ?? {};
      const byName = new Map<string, Namesakes>();
      for (let run = start; run < end; run++) {
        const name = this.index.text(runs.nameStart.at(run), runs.nameEnd.at(run));
        cached(byName, name, () => ({ runs: [], positions: undefined, sourceNames: undefined })).runs.push(run);
      }
      return byName;
    });
  }

  private readSourceNames(ownRuns: readonly number[], block: Block): string {
    const { runs, positions, frames } = this.index;
    const names = new Set<string>();
    for (const run of ownRuns)
      for (let number = runs.firstPosition.at(run); number < runs.firstPosition.at(run + 1); number++) {
        let outer: Mention | undefined;
        for (let at = positions.firstFrame.at(number + 1) - 1; at >= positions.firstFrame.at(number); at--) {
          const inner = this.mention(frames.method.at(at));
          if (outer && !mayPassOn(outer, inner, block)) break;
          names.add(inner.name);
          outer = inner;
        }
      }
    return [...names].join('\n');
  }

  private readPositions(ownRuns: readonly number[], block: Block): Position[] {
    const { firstPosition } = this.index.runs;
    const found: Position[] = [];
    for (const run of ownRuns)
      for (let number = firstPosition.at(run); number < firstPosition.at(run + 1); number++) {
        const position = this.readPosition(number, block);
        if (position) found.push(position);
      }
    return found;
  }

  /** Nothing where a frame is malformed. */
  private readPosition(number: number, block: Block): Position | undefined {
    const { positions, frames, residualDescriptors } = this.index;
    const start = positions.firstFrame.at(number);
    const count = positions.firstFrame.at(number + 1) - start;
    const methods: MappedMethod[] = new Array(count);
    const lines: number[] = new Array(count);
    for (let index = 0; index < count; index++) {
      const method = this.methodOf(this.mention(frames.method.at(start + index)));
      if (!method) return undefined;
      methods[index] = block.synthesized?.has(method.mention.number)
        ? cached(this.synthesized, method, () => ({ ...method, isSynthesized: true }))
        : method;
      lines[index] = frames.line.at(start + index);
    }
    return {
      first: positions.first.at(number),
      last: positions.last.at(number),
      frames: methods,
      lines,
      isSpan: positions.isSpan.at(number) === 1,
      residualDescriptor: residualDescriptors.get(number),
    };
  }

  private readFields({ fields: range, original, residual }: Block): MappedField[] {
    const { index } = this;
    const fields: MappedField[] = [];
    for (let number = range.start; number < range.end; number++) {
      const line = index.text(index.fields.start.at(number), index.fields.end.at(number));
      const [, type, qualified = '', residualName = ''] = FIELD_LINE.exec(line) ?? [];
      if (!type) continue;
      const dot = qualified.lastIndexOf('.');
      const owner = dot < 0 ? original : slashed(qualified.slice(0, dot));
      fields.push({
        owner,
        name: qualified.slice(dot + 1),
        descriptor: this.typeOf(type),
        residualName,
        holder: residual,
      });
    }
    return fields;
  }
}

/** A forwarder is a compiler's own method, or its target has its name, as `load$default` and `load` do. */
function mayPassOn(outer: Mention, inner: Mention, { synthesized }: Block): boolean {
  const isMade = (each: Mention): boolean => synthesized?.has(each.number) === true || hasSyntheticName(each.owner);
  const hasCompilersName = /[$-]/.test(outer.name) && !isLambdaBody(outer.name);
  return (
    hasCompilersName ||
    inner.name.includes(outer.name) ||
    inner.name.endsWith('$bridge') ||
    isMade(outer) ||
    isMade(inner)
  );
}
