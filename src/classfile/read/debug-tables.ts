// Lines and the names of parameters.
import type { ByteReader } from '../../bytes/reader.js';
import { has } from '../../model/program.js';
import { Access, signatureOf, wordsOf } from '../../model/types.js';
import { readerOf } from './attributes.js';
import type { Code } from './code.js';

function* rowsOf(code: Code, name: string): Generator<ByteReader> {
  for (const attribute of code.attributes) {
    if (attribute.name !== name) continue;
    const reader = readerOf(code.pool, attribute);
    for (let count = reader.u16be(); count > 0; count--) yield reader;
  }
}

export function lineAt(code: Code, address: number): number {
  let best = { start: -1, line: -1 };
  for (const row of rowsOf(code, 'LineNumberTable')) {
    const entry = { start: row.u16be(), line: row.u16be() };
    if (entry.start <= address && entry.start > best.start) best = entry;
  }
  return best.line;
}

export function parameterNames(code: Code, method: { access: number; descriptor: string }): (string | undefined)[] {
  const names = new Map<number, string>();
  for (const row of rowsOf(code, 'LocalVariableTable')) {
    const [start, , name, , slot] = [row.u16be(), row.u16be(), row.u16be(), row.u16be(), row.u16be()];
    if (start === 0) names.set(slot, code.pool.utf8(name));
  }
  let end = has(method, Access.static) ? 0 : 1;
  return signatureOf(method.descriptor).parameters.map((type) => {
    end += wordsOf(type);
    return names.get(end - wordsOf(type));
  });
}
