// The script of a recording's page.
import { $, data, element, figure } from '../common/dom.js';
import { showChart } from './chart.js';
import { showCoverage } from './coverage.js';
import { duration, methods } from './methods.js';
import { showTable } from './table.js';

function place(rows, depth, box) {
  while (rows.length <= depth) rows.push([]);
  rows[depth].push(box);
}

function showTimeline() {
  const { threads, hiddenBelow } = data.timeline;
  const range = [Number.POSITIVE_INFINITY, 0];
  const rows = threads.flatMap((cells, thread) => {
    const own = [];
    for (let at = 0; at < cells.length; at += 5) {
      const [method, depth, start, length, threw] = cells.slice(at, at + 5);
      place(own, depth, { method: methods[method], start, end: start + length, threw });
      range[0] = Math.min(range[0], start);
      range[1] = Math.max(range[1], start + length);
    }
    return own.length > 0 ? [`Thread ${data.threads[thread]}`].concat(own) : [];
  });
  if (hiddenBelow > 0)
    $('#hidden-calls').textContent =
      `Calls under ${duration(hiddenBelow)} may be left out here, and count everywhere else.`;
  showChart(
    $('#timeline'),
    rows,
    range,
    ({ start, end, threw }) => `${duration(end - start)}, from ${duration(start)}${threw ? ', threw' : ''}`,
  );
}

function showFlameGraph() {
  const { flame } = data;
  const boxes = [{ depth: -1, free: 0 }];
  const rows = [];
  for (let at = 4; at < flame.length; at += 4) {
    const [parent, method, calls, total] = flame.slice(at, at + 4);
    const { depth, free } = boxes[parent];
    boxes[parent].free += total;
    boxes.push({ method: methods[method], calls, depth: depth + 1, start: free, end: free + total, free });
    place(rows, depth + 1, boxes.at(-1));
  }
  for (const row of rows) row.sort((a, b) => a.start - b.start || a.end - b.end);
  showChart(
    $('#flame'),
    rows,
    [0, flame[3]],
    ({ start, end, calls }) => `${duration(end - start)} in ${figure(calls)} calls`,
  );
}

const calls = methods.reduce((sum, each) => sum + each.calls, 0);
const ran = `${figure(methods.filter((each) => each.ran).length)} of ${figure(methods.length)} hooked methods ran`;
document.title = `${data.title}: methodhook recording`;
$('#title').textContent = data.title;
$('#totals').textContent = calls > 0 ? `${figure(calls)} calls on ${figure(data.threads.length)} threads. ${ran}` : ran;
$('#warnings').hidden = data.warnings.length === 0;
for (const warning of data.warnings) $('#warnings ul').append(element('li', 'skipped', warning));
for (const section of document.querySelectorAll('.timed')) section.hidden = calls === 0;
if (calls > 0) for (const show of [showTimeline, showFlameGraph, showTable]) show();
showCoverage();
