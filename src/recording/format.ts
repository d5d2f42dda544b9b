// Reads a recording's blocks, and lays out the names that the runtime copies into it. docs/formats.md has the format.

import { corrupt, fault } from '../errors/diagnostic.js';
import { cached } from '../model/cached.js';
import type { MethodName } from '../model/report.js';

export const BLOCK = 4096;
export const ID_BITS = 22;
const MAGIC = 'MHRECORD';
const VERSION = 1;
const Header = { version: 8, length: 12, refused: 16, end: 24 } as const;
const Kind = { unused: 0, names: 1, events: 2 } as const;
const Names = { firstId: 4, count: 8, textLength: 12, marks: 16 } as const;
const Events = { thread: 4, before: 8, baseTime: 16, overwritten: 24, name: 32, first: 128 } as const;
/** In characters, so that a class and a method always fit in one block. */
const LONGEST_NAME = 600;

export interface EventBlock {
  /** How many events its thread had before these. */
  readonly before: number;
  /** In nanoseconds since the recording began. */
  readonly baseTime: number;
  /** The range of its events in the file. */
  readonly start: number;
  readonly end: number;
}

export interface Thread {
  readonly number: number;
  name: string;
  /** Oldest first. */
  readonly blocks: EventBlock[];
}

export interface Recording {
  readonly bytes: Buffer;
  /** Each name once, however many ids it has. */
  readonly methods: (MethodName & { ran: boolean })[];
  /** For each id, its position in `methods`. */
  readonly methodOf: Map<number, number>;
  readonly threads: Thread[];
  droppedEvents: number;
  damagedBlocks: number;
  readonly isCutOff: boolean;
}

/** The texts of the name blocks, a byte to a character. An id without a method stays in the list, without a name. */
export function namePieces(methods: readonly (MethodName | undefined)[]): string[] {
  const line = (name: string): string =>
    `${Buffer.from(name.slice(0, LONGEST_NAME).replace(/[\t\n]/g, ' ')).toString('latin1')}\n`;
  const pieces: string[] = [];
  let [room, owner] = [0, ''];
  for (const { class: className = owner, method = '' } of methods.map((each): Partial<MethodName> => each ?? {})) {
    const [head, entry] = [line(className), `\t${line(method)}`];
    let text = className === owner ? entry : head + entry;
    // One more byte says whether it ran.
    if (text.length + 1 > room) {
      pieces.push('');
      [room, text] = [BLOCK - Names.marks, head + entry];
    }
    pieces[pieces.length - 1] += text;
    room -= text.length + 1;
    owner = className;
  }
  return pieces;
}

export function readRecording(bytes: Buffer, file: string): Recording {
  if (bytes.toString('latin1', 0, MAGIC.length) !== MAGIC)
    throw fault('not-a-recording', 'this is not a recording', {
      file,
      hint: 'Give the methodhook.rec that an app with a record or cover rule has written.',
    });
  if (bytes.length < Header.end) throw corrupt(file, 'it ends in its header');
  const version = bytes.readUInt32LE(Header.version);
  if (version !== VERSION)
    throw fault('unsupported', `this recording has format version ${version}`, {
      file,
      hint: 'Read it with a newer methodhook.',
    });
  const recording: Recording = {
    bytes,
    methods: [],
    methodOf: new Map(),
    threads: [],
    droppedEvents: u64(bytes, Header.refused),
    damagedBlocks: 0,
    isCutOff: bytes.length < bytes.readUInt32LE(Header.length),
  };
  const [known, threads] = [new Map<string, number>(), new Map<number, Thread>()];
  for (let at = BLOCK; at + Events.first <= bytes.length; at += BLOCK) {
    const kind = bytes.readUInt32LE(at);
    if (kind === Kind.names) readNames(recording, bytes.subarray(at, at + BLOCK), known);
    else if (kind === Kind.events) readEvents(recording, at, threads);
    else if (kind !== Kind.unused) recording.damagedBlocks++;
  }
  for (const thread of [...threads.values()].sort((a, b) => a.number - b.number)) {
    const { start } = thread.blocks.sort((a, b) => a.before - b.before).at(-1)!;
    thread.name = bytes.toString('utf16le', start - Events.first + Events.name, start).split('\0', 1)[0]!;
    recording.threads.push(thread);
  }
  return recording;
}

function u64(bytes: Buffer, at: number): number {
  return bytes.readUInt32LE(at) + bytes.readUInt32LE(at + 4) * 2 ** 32;
}

function readNames(recording: Recording, block: Buffer, known: Map<string, number>): void {
  const { methods, methodOf } = recording;
  const [firstId, count] = [block.readUInt32LE(Names.firstId), block.readUInt32LE(Names.count)];
  const [start, length] = [Names.marks + count, block.readUInt32LE(Names.textLength)];
  if (start + length > BLOCK || firstId + count > 1 << ID_BITS) {
    recording.damagedBlocks++;
    return;
  }
  let [owner, index] = ['', -1];
  // The last line is empty, or cut off.
  for (const line of block
    .toString('utf8', start, start + length)
    .split('\n')
    .slice(0, -1)) {
    if (!line.startsWith('\t')) owner = line;
    else if (++index < count && line.length > 1) {
      const position = cached(
        known,
        owner + line,
        () => methods.push({ class: owner, method: line.slice(1), ran: false }) - 1,
      );
      methods[position]!.ran ||= block[Names.marks + index] !== 0;
      methodOf.set(firstId + index, position);
    }
  }
}

function readEvents(recording: Recording, at: number, threads: Map<number, Thread>): void {
  const { bytes } = recording;
  const number = bytes.readUInt32LE(at + Events.thread);
  const start = at + Events.first;
  const limit = Math.min(at + BLOCK, bytes.length & ~7);
  let end = start;
  while (end < limit && bytes[end + 2]! >> 6 !== 0) end += 8;
  recording.droppedEvents += u64(bytes, at + Events.overwritten);
  cached(threads, number, (): Thread => ({ number, name: '', blocks: [] })).blocks.push({
    before: u64(bytes, at + Events.before),
    baseTime: u64(bytes, at + Events.baseTime),
    start,
    end,
  });
}
