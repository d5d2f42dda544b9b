// What the scripts of all pages share. Names go into a page only as text.
export const data = JSON.parse(document.getElementById('data').textContent);
export const $ = (selector) => document.querySelector(selector);
export const figure = (number) => number.toLocaleString('en');

export function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}
