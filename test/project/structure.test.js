import { readFileSync } from 'node:fs';
import { basename, dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';
import { RULE_TYPES } from '../../src/rules/rule-types.ts';
import { filesIn } from '../tools/files.js';
import { ROOT } from '../tools/machine.js';

test('imports run down the table of docs/architecture.md', () => {
  const table = /\| Folders \|.*?\n\n/s.exec(readFileSync(join(ROOT, 'docs/architecture.md'), 'utf8'))[0].split('\n');
  const rowOf = (file) => {
    const [folder] = relative(join(ROOT, 'src'), file).split(sep);
    return {
      folder,
      row: table.findIndex((line) =>
        line.split('|')[1]?.includes(`\`${folder.startsWith('index.') ? 'pipeline' : folder}\``),
      ),
    };
  };
  const upwards = filesIn(join(ROOT, 'src'))
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) =>
      [...readFileSync(file, 'utf8').matchAll(/(?:from |import\()'(\.\.\/[^']+)'/g)].flatMap(([, path]) => {
        const [from, to] = [rowOf(file), rowOf(join(dirname(file), path))];
        return from.row > 0 && (to.row > from.row || to.folder === from.folder)
          ? []
          : `${from.folder} imports ${to.folder}`;
      }),
    );
  expect(upwards).toEqual([]);
});

test('other folders reach source/ through its index alone, and never its mapping', () => {
  const outside = filesIn(join(ROOT, 'src')).filter((file) => !file.startsWith(join(ROOT, 'src/source')));
  const goesAround = /\/source\/(?!index\.js)|names\.(?:mapping|positionsOf)\b|source\.frames\b/;
  expect(outside.filter((file) => goesAround.test(readFileSync(file, 'utf8')))).toEqual([]);
});

const sourcesIn = (...folders) =>
  folders.flatMap((folder) => filesIn(join(ROOT, 'src', folder))).filter((file) => file.endsWith('.ts'));
const matchesIn = (files, pattern) =>
  files.flatMap((file) =>
    (readFileSync(file, 'utf8').match(pattern) ?? []).map((text) => `${basename(file)}: ${text}`),
  );

test('plan/ and pipeline/ name no rule type', () => {
  const names = RULE_TYPES.map(({ name }) => name).join('|');
  const naming = new RegExp(`'(?:${names})'|\\btype[?!]?\\.name\\b|features/(?!index)[\\w-]+\\.js`, 'g');
  expect(matchesIn(sourcesIn('plan', 'pipeline'), naming)).toEqual([]);
  expect(matchesIn(sourcesIn('features'), naming)).not.toEqual([]);
});

test.each(['plan', 'emit', 'features'])('%s/ has no circle of imports, not even of types', (folder) => {
  const importsOf = (file) =>
    [...readFileSync(file, 'utf8').matchAll(/from '\.\/(.*)\.js'/g)].map(([, name]) =>
      join(dirname(file), `${name}.ts`),
    );
  // What is left once all files without imports among the rest are peeled off is in a circle, or leads to one.
  const left = new Set(sourcesIn(folder));
  for (let size = -1; size !== left.size; ) {
    size = left.size;
    for (const file of left) if (!importsOf(file).some((each) => left.has(each))) left.delete(file);
  }
  expect([...left]).toEqual([]);
});

test('only artifact/ asks for a kind of artifact by its name', () => {
  const outside = sourcesIn('.').filter((file) => !file.startsWith(join(ROOT, 'src/artifact')));
  expect(matchesIn(outside, /[!=]== '(?:apk|aab|splits|aar|jar|war|spring-boot)'/g)).toEqual([]);
});

test('a word of the glossary names at most one type', () => {
  const glossary = /## Glossary.*?\n## /s.exec(readFileSync(join(ROOT, 'docs/architecture.md'), 'utf8'))[0];
  const words = ['Part', 'Item', ...[...glossary.matchAll(/^\| `(\w+)`/gm)].map(([, word]) => word)];
  const declarationsOf = (word) =>
    matchesIn(sourcesIn('.'), new RegExp(`^(?:export )?(?:interface|class|enum|type) ${word}\\b`, 'gm'));
  expect(words.length).toBeGreaterThan(10);
  expect(words.map(declarationsOf).filter((found) => found.length > 1)).toEqual([]);
});
