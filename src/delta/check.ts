// Applies a delta on another thread while it is being made, which nearly halves the time of `diff`.
import { MessageChannel, Worker } from 'node:worker_threads';
import { packageFile } from '../bytes/data-files.js';
import type { Identity } from './format.js';

export class CheckBeside {
  private readonly channel = new MessageChannel();
  /** How many pieces have been sent. The other thread waits on it. */
  private readonly sent = new Int32Array(new SharedArrayBuffer(4));
  private readonly worker: Worker;
  private readonly outcome: Promise<boolean>;

  constructor(oldPath: string, next: Identity) {
    const port = this.channel.port2;
    const workerData = { oldPath, next, port, sent: this.sent };
    this.worker = new Worker(packageFile('dist', 'delta-worker.cjs'), {
      execArgv: [],
      workerData,
      transferList: [port],
    });
    this.outcome = new Promise((resolve) =>
      this.worker.on('error', () => {}).on('exit', (status) => resolve(status === 0)),
    );
  }

  take(bytes: Buffer | undefined): void {
    this.channel.port1.postMessage(bytes && new Uint8Array(bytes));
    Atomics.add(this.sent, 0, 1);
    Atomics.notify(this.sent, 0);
  }

  /** False also where the thread could not run. */
  hasPassed(): Promise<boolean> {
    this.take(undefined);
    return this.outcome;
  }

  close(): void {
    this.channel.port1.close();
    void this.worker.terminate();
  }
}
