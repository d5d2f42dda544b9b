// Deflates new content on other threads while the main thread weaves.
// A call into Node's pool costs about as much as deflating a class, so small contents go to workers in batches.
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import type { Worker } from 'node:worker_threads';
import { packageFile } from '../bytes/data-files.js';
import { ByteReader } from '../bytes/reader.js';
import { inMemory, slice } from '../bytes/source.js';
import { BATCH_BYTES, Batch, type BatchResult } from './batch.js';
import { deflated } from './deflate.js';
import { Method, type Packed } from './entry.js';

type Receiver = (packed: Packed) => void;

interface Job {
  readonly ticket: number;
  readonly batch: Batch;
  readonly receivers: Receiver[];
  worker?: Worker;
}

/** A smaller job is done before a worker has started. */
const BATCHES_PER_WORKER = 3;
const MOST_WORKERS = 3;

export class Compressor {
  private readonly workers: Worker[] = [];
  private readonly mostWorkers = Math.min(MOST_WORKERS, availableParallelism() - 1);
  private readonly jobs = new Map<number, Job>();
  /** Fresh memory is slow to touch, so batches are used again. */
  private readonly spare: Batch[] = [];
  private filling: Job | undefined = undefined;
  private lastTicket = 0;
  private large: Promise<void>[] = [];

  /** Takes the place of Node's zlib. */
  standard: ((bytes: Buffer) => Packed) | undefined = undefined;

  async compressOne(bytes: Buffer): Promise<Packed> {
    return this.standard?.(bytes) ?? deflated(bytes);
  }

  /** `receive` is called by the time that `drain` returns. Borrowed bytes may change once this has returned. */
  compress(bytes: Buffer, isBorrowed: boolean, receive: Receiver): void {
    if (this.standard || bytes.length > BATCH_BYTES / 2 || bytes.length === 0) {
      this.large.push(this.compressOne(isBorrowed ? Buffer.from(bytes) : bytes).then(receive));
      return;
    }
    if (!this.filling?.batch.add(bytes)) {
      this.sendFullBatches();
      this.filling = { ticket: ++this.lastTicket, batch: this.spare.pop() ?? new Batch(), receivers: [] };
      this.jobs.set(this.lastTicket, this.filling);
      this.filling.batch.reuse(this.lastTicket);
      this.filling.batch.add(bytes);
    }
    this.filling.receivers.push(receive);
  }

  async drain(): Promise<void> {
    this.filling = undefined;
    // The workers start from the other end.
    for (const { batch, ticket } of [...this.jobs.values()].reverse()) {
      const result = batch.deflate(ticket);
      if (result) this.deliver(result);
    }
    for (const { ticket, worker } of this.jobs.values()) while (this.jobs.has(ticket)) await once(worker!, 'message');
    await Promise.all(this.large.splice(0));
  }

  close(): void {
    for (const worker of this.workers.splice(0)) void worker.terminate();
  }

  private deliver({ ticket, items }: BatchResult): void {
    const { batch, receivers } = this.jobs.get(ticket)!;
    const reader = new ByteReader(Buffer.from(items), '');
    const source = inMemory(reader.bytes);
    for (const receive of receivers) {
      const crc = reader.u32le();
      const size = reader.u32le();
      const packedSize = reader.u32le();
      receive({ method: Method.deflated, crc, size, data: slice(source, reader.skip(packedSize), packedSize) });
    }
    this.jobs.delete(ticket);
    this.spare.push(batch);
  }

  private sendFullBatches(): void {
    const { workers, jobs } = this;
    if (workers.length < this.mostWorkers && jobs.size >= BATCHES_PER_WORKER * (workers.length + 1) ** 2) {
      const threads = process.getBuiltinModule('node:worker_threads');
      const worker = new threads.Worker(packageFile('dist', 'deflate-worker.cjs'), { execArgv: [] });
      // If it cannot start, it claims no batch, and the main thread does them all.
      workers.push(worker.on('message', (result) => this.deliver(result)).on('error', () => {}));
    }
    for (const job of workers.length > 0 ? jobs.values() : []) {
      if (job.worker) continue;
      job.worker = workers[job.ticket % workers.length]!;
      job.worker.postMessage({ memory: job.batch.memory, ticket: job.ticket });
    }
  }
}
