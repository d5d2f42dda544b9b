// The methods of the recording, and how their figures read.
import { data } from '../common/dom.js';

export const methods = data.methods.map(([owner, method, calls, total, self, ran]) => {
  const short = `${owner.slice(owner.lastIndexOf('.') + 1)}.${method.split('(', 1)[0]}`;
  let hue = 0;
  for (const char of owner) hue = (hue * 31 + char.charCodeAt(0)) % 360;
  return { owner, method, calls, total, self, ran, short, name: `${owner}.${method}`, color: `hsl(${hue} 60% 78%)` };
});

export function duration(nanos, digits = 2) {
  const [unit, size] = nanos >= 1e9 ? ['s', 1e9] : nanos >= 1e6 ? ['ms', 1e6] : ['µs', 1e3];
  return `${(nanos / size).toFixed(digits)} ${unit}`;
}
