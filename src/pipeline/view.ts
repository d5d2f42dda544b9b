// Sums up a recording, and writes it as a page or as a trace.
import { basename, extname } from 'node:path';
import { writeOutputs } from '../artifact/output.js';
import { Workspace } from '../artifact/workspace.js';
import { readBounded } from '../bytes/source.js';
import { type Diagnostic, fault } from '../errors/diagnostic.js';
import { LIMITS } from '../errors/limits.js';
import { endTimeOf } from '../recording/calls.js';
import { type Recording, readRecording } from '../recording/format.js';
import { totalsOf } from '../recording/totals.js';
import { recordingPage } from '../report/recording-page.js';
import { traceEvents } from '../report/trace-events.js';
import type { ViewOptions, ViewResult } from './job-types.js';
import { checkOutput } from './paths.js';

/** Throws a `MethodhookError` on a fault. A recording that is cut off gives what it has, and a warning. */
export async function view({ input, output, signal }: ViewOptions): Promise<ViewResult> {
  if (output !== undefined) {
    if (!/^\.(?:json|html)$/i.test(extname(output)))
      throw fault('usage', 'the name of the output must end in .html or .json');
    checkOutput(output, [input]);
  }
  const recording = readRecording(readBounded(input, LIMITS.recordingBytes), input);
  const { totals, unfinishedCalls } = totalsOf(recording);
  const warnings = warningsOn(recording, input);
  if (output !== undefined) {
    const pieces = /\.json$/i.test(output)
      ? traceEvents(recording)
      : [
          Buffer.from(
            recordingPage(
              recording,
              totals,
              basename(input),
              warnings.map(({ message }) => message),
            ),
          ),
        ];
    await Workspace.during(signal, (workspace) => writeOutputs([{ path: output, content: { pieces } }], workspace));
  }
  return {
    methods: totals.filter(({ calls }) => calls > 0).sort((a, b) => b.selfNanos - a.selfNanos),
    neverRan: recording.methods.flatMap(({ ran, ...name }) => (ran ? [] : name)),
    hookedMethods: totals.length,
    threads: recording.threads.map(({ name }) => name),
    durationNanos: endTimeOf(recording),
    droppedEvents: recording.droppedEvents,
    unfinishedCalls,
    output,
    warnings,
  };
}

function warningsOn({ droppedEvents, isCutOff, damagedBlocks }: Recording, file: string): Diagnostic[] {
  const warnings: Diagnostic[] = [];
  if (droppedEvents > 0)
    warnings.push({
      code: 'dropped-events',
      message: `the recording was full and dropped ${droppedEvents} events, so calls and times are those of its newest part`,
      file,
      hint: 'Record fewer methods, or raise the system property methodhook.record.megabytes.',
    });
  if (isCutOff)
    warnings.push({ code: 'cut-off', message: 'the recording is cut off, and this is what it still holds', file });
  if (damagedBlocks > 0)
    warnings.push({ code: 'damaged', message: `${damagedBlocks} of its blocks are damaged, and left out`, file });
  return warnings;
}
