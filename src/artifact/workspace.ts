// The open files, threads and warnings of one run.
import { setImmediate } from 'node:timers/promises';
import { OpenFiles } from '../bytes/source.js';
import type { Diagnostic } from '../errors/diagnostic.js';
import { Compressor } from '../zip/compressor.js';
import { Budget } from '../zip/inflate.js';

const YIELD_MILLISECONDS = 30;

/** In milliseconds. `performance` would take some of those to load. */
export function uptime(): number {
  return process.uptime() * 1000;
}

/** What one run holds while it works. */
export class Workspace {
  readonly files = new OpenFiles();
  readonly budget = new Budget();
  readonly compressor = new Compressor();
  readonly warnings: Diagnostic[] = [];
  /** Also set when the run ends, so that no background work outlives it. */
  readonly signal: AbortSignal;
  private readonly ending = new AbortController();
  private lastYield = uptime();

  constructor(signal?: AbortSignal) {
    this.signal = signal ? AbortSignal.any([signal, this.ending.signal]) : this.ending.signal;
  }

  static async during<T>(signal: AbortSignal | undefined, work: (workspace: Workspace) => Promise<T>): Promise<T> {
    const workspace = new Workspace(signal);
    try {
      return await work(workspace);
    } finally {
      workspace.close();
    }
  }

  get shouldYield(): boolean {
    return uptime() - this.lastYield > YIELD_MILLISECONDS;
  }

  /** Lets background work move on, and an interrupt be seen. */
  async yieldToEvents(): Promise<void> {
    // Node reads signals and finished work between two turns, and the first turn may be over that point already.
    await setImmediate();
    await setImmediate();
    this.signal.throwIfAborted();
    this.lastYield = uptime();
  }

  close(): void {
    this.ending.abort();
    this.compressor.close();
    this.files.close();
  }
}

/** For work that is started early and awaited later. Until then, its failure must not count as unhandled. */
export function inBackground<T>(work: Promise<T>): Promise<T> {
  work.catch(() => {});
  return work;
}
