// Makes a delta between two files, and applies one.

import { writeOutputs } from '../artifact/output.js';
import { Workspace } from '../artifact/workspace.js';
import { blocks, type Source } from '../bytes/source.js';
import { applyDelta } from '../delta/apply.js';
import { identityOf, readDelta } from '../delta/format.js';
import { makeDelta } from '../delta/make.js';
import { fault } from '../errors/diagnostic.js';
import { LIMITS, mebibytes, pastLimit } from '../errors/limits.js';
import { listOf } from '../errors/suggest.js';
import type { DiffOptions, DiffResult, PatchOptions, PatchResult } from './job-types.js';
import { checkOutput } from './paths.js';

/** Below this, entries that go as they are cost too little to mention. */
const NOTABLE_BYTES = 1 << 15;

function openWhole(path: string, workspace: Workspace): Source {
  const source = workspace.files.open(path);
  if (source.length > LIMITS.deltaBytes)
    throw pastLimit('the file is too large', mebibytes(LIMITS.deltaBytes), { file: path });
  return source;
}

export async function deltaBetween(base: string, next: Source, file: string, workspace: Workspace): Promise<Buffer> {
  const pause = async (): Promise<void> => (workspace.shouldYield ? workspace.yieldToEvents() : undefined);
  const { bytes, unpackable } = await makeDelta(openWhole(base, workspace), base, next, pause);
  const raw = unpackable.reduce((sum, { length }) => sum + length, 0);
  if (raw > NOTABLE_BYTES)
    workspace.warnings.push({
      code: 'unknown-deflater',
      message: `no known deflater gives ${listOf(unpackable.map(({ name }) => name))} again, so their ${raw} packed bytes are compared as they are`,
      file,
      hint: 'If methodhook wrote this file, give instrument --standard-deflate.',
    });
  return bytes;
}

export async function diff({ base, input, output, signal }: DiffOptions): Promise<DiffResult> {
  checkOutput(output, [base, input]);
  return Workspace.during(signal, async (workspace) => {
    const next = openWhole(input, workspace);
    const bytes = await deltaBetween(base, next, input, workspace);
    await writeOutputs([{ path: output, content: { pieces: [bytes] } }], workspace);
    return { output, bytes: bytes.length, newBytes: next.length, warnings: workspace.warnings };
  });
}

export async function patch({ base, delta, output, signal }: PatchOptions): Promise<PatchResult> {
  checkOutput(output, [base, delta]);
  return Workspace.during(signal, async (workspace) => {
    const read = readDelta(workspace.files.open(delta), delta);
    const old = openWhole(base, workspace);
    if (old.length !== read.old.length || !identityOf(old).sha256.equals(read.old.sha256))
      throw fault('wrong-base', 'the delta was not made from this file', {
        file: base,
        hint: `It needs the one of ${read.old.length} bytes with the SHA-256 ${read.old.sha256.toString('hex')}.`,
      });
    await writeOutputs(
      [{ path: output, content: { pieces: applyDelta(old, read.next, blocks([read.body]), delta) } }],
      workspace,
    );
    return { output, bytes: read.next.length, sha256: read.next.sha256.toString('hex'), warnings: workspace.warnings };
  });
}
