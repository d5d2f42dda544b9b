// The script of a comparison's page. A group's rows are built when it is first opened.
import { $, data, element, figure } from '../common/dom.js';

const MOST_REASONS = 100;
const OTHER_GROUPS = { resource: 'Resources', asset: 'Assets', library: 'Native libraries', manifest: 'Manifest' };
const VERBS = ['added', 'removed', 'changed'];

const sum = (rows, key) => rows.reduce((total, row) => total + row[key], 0);
const sizes = (rows) => `${figure(sum(rows, 'oldBytes'))} → ${figure(sum(rows, 'newBytes'))} bytes`;

function groupOf([name, rows]) {
  const counts = VERBS.flatMap((verb) => {
    const count = rows.filter((row) => row.verb === verb).length;
    return count > 0 ? `${figure(count)} ${verb}` : [];
  });
  const details = element(
    'details',
    '',
    element(
      'summary',
      '',
      element('span', 'code', name),
      element('span', 'share', `${counts.join(', ')}; ${sizes(rows)}`),
    ),
  );
  const fill = () => {
    const table = details.appendChild(element('table', ''));
    for (const row of rows)
      table.append(
        element(
          'tr',
          '',
          element('td', '', `${row.verb} ${row.kind}`),
          element('td', 'code', row.name),
          element('td', 'number', sizes([row])),
        ),
      );
  };
  details.addEventListener('toggle', fill, { once: true });
  return details;
}

const groups = new Map();
for (const verb of VERBS) {
  for (const change of data[verb]) {
    const name = OTHER_GROUPS[change.kind] ?? (change.package || '(no package)');
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name).push({ ...change, verb });
  }
}
const weight = ([, rows]) => sum(rows, 'oldBytes') + sum(rows, 'newBytes');
document.title = `${data.title}: methodhook comparison`;
$('#title').textContent = data.title;
$('#totals').textContent =
  `Verdict: ${data.verdict}. ${VERBS.map((verb) => `${figure(data[verb].length)} ${verb}`).join(', ')}`;
$('#warnings').hidden = data.reasons.length === 0;
for (const reason of data.reasons.slice(0, MOST_REASONS)) $('#warnings ul').append(element('li', '', reason));
if (data.reasons.length > MOST_REASONS)
  $('#warnings ul').append(element('li', '', `and ${figure(data.reasons.length - MOST_REASONS)} more`));
for (const group of [...groups].sort((a, b) => weight(b) - weight(a))) $('#groups').append(groupOf(group));
