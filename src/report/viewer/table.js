// The table of methods, which sorts and searches, and shows a screenful at a time.
import { $, element, figure } from '../common/dom.js';
import { duration, methods } from './methods.js';

const PAGE_ROWS = 25;

export function showTable() {
  const rows = methods.filter(({ calls }) => calls > 0);
  const body = $('#methods tbody');
  let found = rows;
  const showMore = () => {
    for (const { name, calls, total, self } of found.slice(body.rows.length, body.rows.length * 2 + PAGE_ROWS)) {
      const figures = [figure(calls), duration(total), duration(self)].map((text) => element('td', 'number', text));
      body.append(element('tr', '', element('td', 'code', name), ...figures));
    }
    $('#count').textContent = `${figure(body.rows.length)} of ${figure(found.length)} shown`;
    $('#more').hidden = body.rows.length === found.length;
  };
  const filter = () => {
    const words = $('#search').value.toLowerCase().split(/\s+/);
    found = rows.filter(({ name }) => words.every((word) => name.toLowerCase().includes(word)));
    body.replaceChildren();
    showMore();
  };
  const sortBy = ({ dataset: { key }, parentElement: heading }) => {
    const falls = heading.ariaSort ? heading.ariaSort === 'ascending' : key !== 'name';
    for (const other of heading.parentElement.children) other.ariaSort = null;
    heading.ariaSort = falls ? 'descending' : 'ascending';
    rows.sort((a, b) => (Number(a[key] > b[key]) - Number(a[key] < b[key])) * (falls ? -1 : 1));
    filter();
  };
  for (const button of document.querySelectorAll('th button')) button.addEventListener('click', () => sortBy(button));
  $('#search').addEventListener('input', filter);
  $('#more').addEventListener('click', showMore);
  sortBy($('[data-key=self]'));
}
