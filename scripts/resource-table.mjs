// Writes data/resources.table: Android's public resources, and what each attribute takes. Needs Maven.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { build } from 'esbuild';
import { fromMaven } from '../test/tools/maven.js';

const ANDROID = 'org.robolectric:android-all:17-robolectric-16653203';
const root = join(import.meta.dirname, '..');
const work = mkdtempSync(join(tmpdir(), 'methodhook-'));
try {
  const contents = "export * from './src/resources/binary/encoding.ts'; export * from './src/resources/platform.ts';";
  const outfile = join(work, 'reader.mjs');
  await build({ stdin: { contents, resolveDir: root }, bundle: true, platform: 'node', format: 'esm', outfile });
  const { BinaryTable, PUBLIC, definitionOf } = await import(outfile);
  const bytes = execFileSync('unzip', ['-p', fromMaven(ANDROID, work), 'resources.arsc'], { maxBuffer: 1 << 28 });
  const all = new BinaryTable(bytes, 'resources.arsc').resources();
  const names = new Map(all.map(({ id, type, name }) => [id, `${type}/${name}`]));
  // Ids that are not final yet are in types of their own, at the top of the range.
  const rows = all
    .filter(({ id, flags }) => flags & PUBLIC && id < 0x01200000)
    .sort((a, b) => a.id - b.id)
    .map(({ id, type, variants }) => [
      names.get(id),
      type === 'attr' ? definitionOf(id, variants().get(''), (each) => names.get(each)) : { id },
    ]);
  writeFileSync(join(root, 'data/resources.table'), deflateSync(JSON.stringify(rows), { level: 9 }));
} finally {
  rmSync(work, { recursive: true });
}
