// Rows of boxes on a canvas that zooms. It draws only what is in sight, and at most one box for each pixel.
import { scaleLinear } from 'd3-scale';
import { pointer, select } from 'd3-selection';
import { zoom, zoomTransform } from 'd3-zoom';
import { $, element } from '../common/dom.js';
import { duration } from './methods.js';

const ROW = 18;
const TALLEST = 36 * ROW;
const LETTER = 6.7;
const SHORTEST_VIEW = 1000;

/** The first box from `from` on that ends after `time`. */
function firstEndingAfter(boxes, time, from = 0) {
  let [low, high] = [from, boxes.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (boxes[middle].end > time) high = middle;
    else low = middle + 1;
  }
  return low;
}

function drawRow(context, boxes, scale, top, width) {
  let index = firstEndingAfter(boxes, scale.invert(0));
  while (index < boxes.length && scale(boxes[index].start) < width) {
    const { start, end, method, threw } = boxes[index];
    const left = Math.max(0, scale(start));
    const size = Math.max(1, Math.min(width, scale(end)) - left);
    context.fillStyle = method.color;
    context.fillRect(left, top, size > 3 ? size - 1 : size, ROW - 1);
    context.fillStyle = '#c62828';
    if (threw) context.fillRect(left, top + ROW - 4, size, 3);
    context.fillStyle = '#16191d';
    if (size > 4 * LETTER) context.fillText(method.short.slice(0, size / LETTER - 1), left + 3, top + 12);
    index = firstEndingAfter(boxes, scale.invert(left + size), index + 1);
  }
}

function drawAxis(context, scale, color) {
  const ticks = scale.ticks(8);
  const unit = 1000 ** Math.max(1, Math.min(3, Math.floor(Math.log10(Math.max(1, ticks.at(-1))) / 3)));
  const digits = Math.min(9, Math.max(0, -Math.floor(Math.log10((ticks[1] - ticks[0]) / unit)))) || 0;
  context.fillStyle = color;
  for (const tick of ticks) {
    context.fillRect(scale(tick), 0, 1, ROW - 3);
    context.fillText(tick === 0 ? '0' : duration(tick, digits), scale(tick) + 4, 12);
  }
}

/** A row is a heading's text, or boxes that do not overlap, in order. `describe` gives the text of a box's tip. */
export function showChart(holder, rows, [from, to], describe) {
  const canvas = element('canvas', '');
  const sheet = element('div', '', canvas);
  const height = Math.min(TALLEST, (rows.length + 1) * ROW);
  sheet.style.height = `${(rows.length + 1) * ROW}px`;
  canvas.style.height = `${height}px`;
  holder.style.height = canvas.style.height;
  holder.append(sheet);
  const scaleNow = () =>
    zoomTransform(canvas).rescaleX(scaleLinear([from, Math.max(to, from + 1)], [0, canvas.clientWidth]));
  const firstRow = () => Math.ceil(holder.scrollTop / ROW);

  function draw() {
    const [width, scale, { color }] = [canvas.clientWidth, scaleNow(), getComputedStyle(holder)];
    Object.assign(canvas, { width: width * devicePixelRatio, height: height * devicePixelRatio });
    const context = canvas.getContext('2d');
    context.scale(devicePixelRatio, devicePixelRatio);
    context.font = '11px ui-monospace, monospace';
    drawAxis(context, scale, color);
    for (const [index, row] of rows.slice(firstRow(), firstRow() + height / ROW).entries()) {
      context.fillStyle = color;
      if (typeof row === 'string') context.fillText(row, 3, (index + 1) * ROW + 13);
      else drawRow(context, row, scale, (index + 1) * ROW, width);
    }
  }

  function showTip(event) {
    const [[x, y], scale, tip] = [pointer(event), scaleNow(), $('#tip')];
    const row = y < ROW ? undefined : rows[firstRow() + Math.floor(y / ROW) - 1];
    const box = Array.isArray(row) ? row[firstEndingAfter(row, scale.invert(x - 1))] : undefined;
    tip.hidden = !box || scale(box.start) > x + 1;
    if (tip.hidden) return;
    tip.textContent = `${box.method.name}\n${describe(box)}`;
    tip.style.left = `${Math.max(0, Math.min(event.clientX + 12, innerWidth - tip.offsetWidth - 24))}px`;
    tip.style.top = `${event.clientY + 16}px`;
  }

  const zooming = zoom()
    .scaleExtent([1, Math.max(1, (to - from) / SHORTEST_VIEW)])
    .on('zoom', draw);
  select(canvas)
    .call(zooming)
    .on('mousemove', showTip)
    .on('mouseleave', () => $('#tip').setAttribute('hidden', ''));
  holder.addEventListener('scroll', draw);
  new ResizeObserver(() => {
    zooming.translateExtent([
      [0, 0],
      [canvas.clientWidth, height],
    ]);
    draw();
  }).observe(holder);
}
