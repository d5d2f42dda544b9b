// The script of the HTML report. It puts names into the page only as text, and only a screenful of rows at a time.
import { $, data, element, figure } from '../common/dom.js';

const PAGE_ROWS = 200;
const CHART_BARS = 12;
const ROW_CELLS = 4;

function sitesOf(pairs) {
  return pairs.flatMap((text, at) =>
    at % 2 ? [] : data.texts[text] + (pairs[at + 1] ? `, line ${pairs[at + 1]}` : ''),
  );
}

function rowsOf(cells, status) {
  const rows = [];
  for (let at = 0; at < cells.length; at += ROW_CELLS) {
    const [rule, owner, method] = [0, 1, 2].map((offset) => data.texts[cells[at + offset]]);
    const detail = status === 'hooked' ? `hooked, id ${cells[at + 3]}` : `skipped: ${data.texts[cells[at + 3]]}`;
    const sites = status === 'hooked' ? sitesOf(data.sites[at / ROW_CELLS] || []) : [];
    rows.push({ rule, owner, method, status, detail, sites, text: '' });
  }
  return rows;
}

function showOverview(hooked, skipped) {
  document.title = `${data.title}: methodhook report`;
  $('#title').textContent = data.title;
  $('#totals').textContent = `${figure(hooked.length)} hooked, ${figure(skipped.length)} skipped`;
  for (const rule of data.rules) {
    const counts = [rule.hooked, rule.skipped].map((count) => element('td', 'number', figure(count)));
    $('#rules tbody').append(element('tr', '', element('td', '', rule.name), ...counts));
  }
  $('#edits').hidden = data.edits.length === 0;
  for (const { rule, target, change } of data.edits)
    $('#edits ul').append(element('li', '', `${rule}: ${target} ${change}`));
  $('#warnings').hidden = data.warnings.length === 0;
  for (const [place, message, hint] of data.warnings) {
    $('#warnings ul').append(element('li', '', place ? `${place}: ` : '', message, hint ? `\n${hint}` : ''));
  }
}

function showChart(hooked) {
  const counts = new Map();
  for (const { owner } of hooked) {
    const name = owner.slice(0, Math.max(0, owner.lastIndexOf('.'))) || '(no package)';
    counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  const sorted = [...counts].sort((a, b) => b[1] - a[1]);
  const rest = sorted.splice(CHART_BARS);
  for (const [name, count] of sorted) {
    const bar = element('div', 'bar');
    bar.style.width = `${(100 * count) / sorted[0][1]}%`;
    $('#chart').append(
      element('span', 'code', name),
      element('div', '', bar),
      element('span', 'number', figure(count)),
    );
  }
  if (rest.length === 0) return;
  const others = rest.reduce((sum, [, count]) => sum + count, 0);
  $('#chart').append(
    element('span', '', `${figure(rest.length)} more packages`),
    element('div', ''),
    element('span', 'number', figure(others)),
  );
}

function showTable(rows) {
  const body = $('#methods tbody');
  let found = rows;
  const showMore = () => {
    for (const { owner, method, rule, status, detail, sites } of found.slice(
      body.rows.length,
      body.rows.length + PAGE_ROWS,
    )) {
      body.append(
        element(
          'tr',
          '',
          element('td', 'code', owner),
          element('td', 'code', method, ...sites.map((site) => element('div', 'site', site))),
          element('td', '', rule),
          element('td', status, detail),
        ),
      );
    }
    $('#count').textContent = `${figure(body.rows.length)} of ${figure(found.length)} shown`;
    $('#more').hidden = body.rows.length === found.length;
  };
  const filter = () => {
    const words = $('#search').value.toLowerCase().split(/\s+/).filter(Boolean);
    const status = $('#status').value;
    const holds = (row) => {
      row.text ||= `${row.owner}.${row.method} ${row.rule} ${row.detail} ${row.sites}`.toLowerCase();
      return words.every((word) => row.text.includes(word));
    };
    found = rows.filter((row) => (!status || row.status === status) && (words.length === 0 || holds(row)));
    body.replaceChildren();
    showMore();
  };
  $('#search').addEventListener('input', filter);
  $('#status').addEventListener('change', filter);
  $('#more').addEventListener('click', showMore);
  filter();
}

const hookedRows = rowsOf(data.hooked, 'hooked');
const skippedRows = rowsOf(data.skipped, 'skipped');
showOverview(hookedRows, skippedRows);
showChart(hookedRows);
showTable(hookedRows.concat(skippedRows));
