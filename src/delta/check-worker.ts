// The entry point of the thread that CheckBeside starts. It fails if the delta does.
import { receiveMessageOnPort, workerData } from 'node:worker_threads';
import { OpenFiles } from '../bytes/source.js';
import { applyDelta } from './apply.js';

const { oldPath, next, port, sent } = workerData;

function* received(): Generator<Uint8Array> {
  for (let count = 0; ; count++) {
    Atomics.wait(sent, 0, count);
    yield receiveMessageOnPort(port)!.message;
  }
}

for (const _ of applyDelta(new OpenFiles().open(oldPath), next, received(), oldPath));
