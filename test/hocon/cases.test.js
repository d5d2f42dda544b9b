// The cases are model-written. Their verdicts are those of Typesafe Config 1.3.1.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadConfig } from '../../src/hocon/load.js';
import { scratch } from '../tools/files.js';

const FOLDER = join(import.meta.dirname, '../fixtures/hocon');
const CASES = readdirSync(FOLDER).filter((name) => name.endsWith('.conf'));

function plain(value) {
  if (value.kind === 'list') return value.items.map(plain);
  if (value.kind === 'object')
    return Object.fromEntries([...value.fields].map(([key, field]) => [key, plain(field.value)]));
  return value.kind === 'string' ? value.text : value.kind === 'number' ? Number(value.text) : JSON.parse(value.text);
}

test('all 66 cases are there', () => expect(CASES).toHaveLength(66));

test.each(CASES)('%s', (name) => {
  const { root, faults } = loadConfig(join(FOLDER, name), { env: { MH_TEST_SET: 'from-env' } });
  const verdict = join(FOLDER, name.replace(/conf$/, 'json'));
  if (existsSync(verdict)) {
    expect(faults).toEqual([]);
    expect(plain(root)).toEqual(JSON.parse(readFileSync(verdict, 'utf8')));
  } else expect(faults[0]).toMatchObject({ file: expect.stringContaining('.conf'), line: expect.any(Number) });
});

test('a value knows its line and column, also after a substitution', () => {
  const { root } = loadConfig(scratch('a.conf', '# first\nbase { x = 1 }\n\nother = ${base} {\n    y = [true] }'));
  const { fields } = root.fields.get('other').value;
  expect(fields.get('x').value.origin).toMatchObject({ line: 2, column: 12 });
  expect(fields.get('y').origin).toMatchObject({ line: 5, column: 5, source: '    y = [true] }' });
});
