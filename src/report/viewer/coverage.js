// Packages, their classes, and their methods. A level is built when it is first opened.
import { $, element, figure } from '../common/dom.js';
import { methods } from './methods.js';

const packageOf = ({ owner }) => owner.slice(0, Math.max(0, owner.lastIndexOf('.'))) || '(no package)';
const classOf = ({ owner }) => owner.slice(owner.lastIndexOf('.') + 1);

function groups(list, [nameOf, ...deeper]) {
  if (!nameOf)
    return list.map(({ method, ran }) =>
      element('div', ran ? 'code' : 'code skipped', ran ? method : `${method}: never ran`),
    );
  const byName = new Map();
  for (const each of list) {
    if (!byName.has(nameOf(each))) byName.set(nameOf(each), []);
    byName.get(nameOf(each)).push(each);
  }
  return [...byName.keys()].sort().map((name) => {
    const own = byName.get(name);
    const ran = own.filter((each) => each.ran).length;
    const meter = Object.assign(element('meter', ''), { value: ran / own.length });
    const share = element('span', 'share', `${figure(ran)} of ${figure(own.length)} ran`, meter);
    const details = element('details', '', element('summary', '', element('span', 'code', name), share));
    details.addEventListener('toggle', () => appendAll(details, groups(own, deeper)), { once: true });
    return details;
  });
}

function appendAll(parent, children) {
  for (const child of children) parent.append(child);
}

export function showCoverage() {
  appendAll($('#coverage'), groups(methods, [packageOf, classOf]));
}
