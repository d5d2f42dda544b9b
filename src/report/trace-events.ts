// A recording in the Trace Event format, which Perfetto opens. It is written in pieces, since it can be very large.
import { Ending, walkCalls } from '../recording/calls.js';
import type { Recording } from '../recording/format.js';

const PIECE = 1 << 16;
const NOTES = {
  [Ending.returned]: '',
  [Ending.threw]: ',"args":{"threw":true}',
  [Ending.unfinished]: ',"args":{"unfinished":true}',
};

export function* traceEvents(recording: Recording): Generator<Buffer> {
  const names = recording.methods.map((each) => JSON.stringify(`${each.class}.${each.method}`));
  let text =
    '{"displayTimeUnit":"ns","traceEvents":[\n{"ph":"M","pid":1,"name":"process_name","args":{"name":"methodhook"}}';
  for (const [index, { name }] of recording.threads.entries())
    text += `,\n${JSON.stringify({ ph: 'M', pid: 1, tid: index + 1, name: 'thread_name', args: { name } })}`;
  const walk = walkCalls(recording, {
    exit(thread, method, _depth, start, end, _inner, ending) {
      text += `,\n{"ph":"X","pid":1,"tid":${thread + 1},"ts":${start / 1000},"dur":${(end - start) / 1000},"name":${names[method]}${NOTES[ending]}}`;
    },
  });
  for (const _ of walk) {
    if (text.length < PIECE) continue;
    yield Buffer.from(text);
    text = '';
  }
  yield Buffer.from(`${text}\n]}\n`);
}
