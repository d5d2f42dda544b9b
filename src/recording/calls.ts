// Pairs the events of a recording into calls.
import { type EventBlock, ID_BITS, type Recording } from './format.js';

export enum Ending {
  returned,
  threw,
  /** Its end is not in the recording. */
  unfinished,
}

export interface CallVisitor {
  enter?(method: number): void;
  /** `thread` and `method` are positions in the recording's lists. `inner` is the time spent in recorded callees. */
  exit(thread: number, method: number, depth: number, start: number, end: number, inner: number, ending: Ending): void;
}

const ENTER = 1;
const THROW = 3;
const ID_MASK = (1 << ID_BITS) - 1;

/** Yields after each block, so that a caller can write out what it has. */
export function* walkCalls(recording: Recording, visitor: CallVisitor): Generator<void> {
  const methodOf = new Int32Array(1 << ID_BITS);
  for (const [id, method] of recording.methodOf) methodOf[id] = method + 1;
  const stack = new Stack(visitor, recording.methods.length);
  const { bytes } = recording;
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const lastTime = endTimeOf(recording);
  for (const [thread, { blocks }] of recording.threads.entries()) {
    stack.begin(thread);
    let expected = 0;
    for (const block of blocks) {
      // What ended in a gap cannot be told.
      if (block.before !== expected) stack.closeAll();
      expected = block.before + (block.end - block.start) / 8;
      stack.read(view, block, methodOf);
      yield;
    }
    stack.time = Math.max(stack.time, lastTime);
    stack.closeAll();
  }
}

export function visitCalls(recording: Recording, visitor: CallVisitor): void {
  for (const _ of walkCalls(recording, visitor));
}

export function endTimeOf({ bytes, threads }: Recording): number {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let last = 0;
  for (const { blocks } of threads)
    for (const block of blocks) if (block.end > block.start) last = Math.max(last, timeAt(view, block, block.end - 8));
  return last;
}

function timeAt(view: DataView, { baseTime }: EventBlock, at: number): number {
  return baseTime + view.getUint32(at + 4, true) * 256 + view.getUint8(at + 3);
}

class Stack {
  time = 0;
  private thread = 0;
  private readonly visitor: CallVisitor;
  private readonly methods: number[] = [];
  private readonly starts: number[] = [];
  private readonly inner: number[] = [];
  /** For each method, how often it is on the stack. */
  private readonly open: Int32Array;

  constructor(visitor: CallVisitor, methodCount: number) {
    this.visitor = visitor;
    this.open = new Int32Array(methodCount);
  }

  begin(thread: number): void {
    this.thread = thread;
    this.time = 0;
  }

  read(view: DataView, block: EventBlock, methodOf: Int32Array): void {
    const { methods, open } = this;
    for (let at = block.start; at < block.end; at += 8) {
      const low = view.getUint32(at, true);
      const method = methodOf[low & ID_MASK]! - 1;
      const kind = (low >>> ID_BITS) & 3;
      if (method < 0) continue;
      this.time = Math.max(this.time, timeAt(view, block, at));
      if (kind === ENTER) {
        methods.push(method);
        this.starts.push(this.time);
        this.inner.push(0);
        open[method]!++;
        this.visitor.enter?.(method);
      } else if (open[method]! > 0) {
        // A stack overflow can take the ends of the innermost calls.
        while (methods[methods.length - 1] !== method) this.close(Ending.unfinished);
        this.close(kind === THROW ? Ending.threw : Ending.returned);
      }
    }
  }

  closeAll(): void {
    while (this.methods.length > 0) this.close(Ending.unfinished);
  }

  private close(ending: Ending): void {
    const method = this.methods.pop()!;
    const start = this.starts.pop()!;
    const inner = this.inner.pop()!;
    const depth = this.methods.length;
    if (depth > 0) this.inner[depth - 1]! += this.time - start;
    this.open[method]!--;
    this.visitor.exit(this.thread, method, depth, start, this.time, inner, ending);
  }
}
