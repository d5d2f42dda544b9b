import { readFileSync } from 'node:fs';
import { dirname, join, relative, sep } from 'node:path';
import { expect, test } from 'vitest';
import { debianTest } from '../tools/back-ends.js';
import { filesIn, unzip } from '../tools/files.js';
import { ROOT } from '../tools/machine.js';
import { buildRuntime } from '../tools/runtime.js';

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

debianTest("the runtime and Gradle's types in data/ are built from their sources", async () => {
  const built = await buildRuntime();
  const name = 'methodhook-runtime.dex';
  expect(readFileSync(built[name]).equals(readFileSync(join(ROOT, 'data', name)))).toBe(true);
  expect(await unzip(join(ROOT, 'data/methodhook-gradle.jar'))).toEqual(await unzip(built['methodhook-gradle.jar']));
});
