import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { CODES } from '../../src/errors/codes.ts';
import { filesIn } from '../tools/files.js';
import { ROOT } from '../tools/machine.js';

const INTRODUCTION = `# Diagnostic codes

Each error, warning and note has a \`code\` in [JSON](command-line.md#json) and in the library. A code keeps its meaning in later
versions, while its message may change. Some codes are an error in one run and a warning in another: a missing hook is an error
for an app, and a warning for a library.
`;

test('the reference lists the codes of the table, and "npx vitest run diagnostics -u" writes it', async () => {
  const sections = Object.entries(CODES).map(([title, codes]) => {
    const rows = Object.entries(codes).map(([code, meaning]) => `| \`${code}\` | ${meaning} |\n`);
    return `## ${title}\n\n| Code | Meaning |\n| --- | --- |\n${rows.join('')}`;
  });
  await expect([INTRODUCTION, ...sections].join('\n')).toMatchFileSnapshot(join(ROOT, 'docs/diagnostics.md'));
});

// The type checker holds the other direction.
test('the source uses each code of the table', () => {
  const files = filesIn(join(ROOT, 'src')).filter((file) => !file.endsWith('codes.ts'));
  const source = files.map((file) => readFileSync(file, 'utf8')).join('');
  const codes = Object.values(CODES).flatMap(Object.keys);
  expect(codes.filter((code) => !source.includes(`'${code}'`))).toEqual([]);
});
