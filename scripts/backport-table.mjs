// Writes data/backports.table: the library methods that D8 replaces with code of its own, and the fingerprints by which
// that code can be told, since it has lost its name. Each method is called once, and dexed in every way.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { buildSync } from 'esbuild';
import { assemble, dex } from '../test/tools/compile.js';
import { scratch, unzip, zipFile } from '../test/tools/files.js';
import { dexer } from '../test/tools/java-tools.js';
import { ROOT } from '../test/tools/machine.js';
import { setup } from '../test/tools/setup.js';

const LEVELS = [16, 19, 21, 24, 26, 28, 29, 30, 31, 32, 33, 34, 35, 36];
const NEWEST = 9;

await setup();
const product = scratch('product.mjs');
const EXPORTS = ['dex/read/classes', 'dex/read/file', 'source/backports', 'hierarchy/framework', 'model/types'];
buildSync({
  stdin: { contents: EXPORTS.map((path) => `export * from './src/${path}.ts';`).join(''), resolveDir: ROOT },
  define: { 'import.meta.dirname': JSON.stringify(ROOT) },
  bundle: true,
  format: 'esm',
  platform: 'node',
  outfile: product,
});
const { classesOf, DexFile, fingerprintOf, frameworkMethods, signatureOf, wordsOf } = await import(product);

/** Each method, with the first level at which D8 leaves it alone. */
const levels = new Map();
for (const [index, level] of LEVELS.entries()) {
  const list = scratch('list.txt');
  await dexer('BackportedMethodList', NEWEST, '--min-api', level, '--output', list);
  for (const line of readFileSync(list, 'utf8').split('\n'))
    if (line.includes('(')) levels.set(line, LEVELS[index + 1] ?? 99);
}
const methods = [...levels].flatMap(([line, level]) => {
  const [, owner, name, descriptor] = /^(.*)#(.*)(\(.*)$/.exec(line);
  const declared = frameworkMethods(owner).find((each) => each.name === name && each.descriptor === descriptor);
  return declared ? { owner, name, descriptor, level, isStatic: (declared.access & 8) !== 0, prints: new Set() } : [];
});

function callerOf({ owner, name, descriptor, isStatic }, index) {
  const { parameters, returns } = signatureOf(descriptor);
  const types = isStatic ? parameters : [`L${owner};`, ...parameters];
  const prefix = (type) => ({ V: '', J: 'l', F: 'f', D: 'd' })[type] ?? (type.length > 1 ? 'a' : 'i');
  let slot = 0;
  const loads = types.map((type) => {
    slot += wordsOf(type);
    return `${prefix(type)}load ${slot - wordsOf(type)}`;
  });
  const call = `invoke${isStatic ? 'static' : 'virtual'} ${owner} ${name} ${descriptor}`;
  return [`method m${index} (${types.join('')})${returns} static`, ...loads, call, `${prefix(returns)}return`].join(
    '\n',
  );
}

const jar = await zipFile('calls.jar', await assemble(`class Calls 52\n${methods.map(callerOf).join('\n')}`));
for (const version of [3, 8, NEWEST]) {
  for (const release of [false, true]) {
    for (const minApi of [16, 21, 24, 26, 30]) {
      const classes = classesOf(
        new DexFile((await unzip(await dex(jar, { version, release, minApi })))['classes.dex'], 'classes.dex'),
      );
      for (const caller of classes.find(({ name }) => name === 'Calls').methods()) {
        const method = methods[Number(caller.name.slice(1))];
        const [call] = caller.code().calls;
        const backport = classes
          .find(({ name }) => name === call?.target.owner)
          ?.methods()
          .find(({ name, descriptor }) => name === call.target.name && descriptor === call.target.descriptor);
        if (backport) method.prints.add(fingerprintOf(backport));
        else if (call?.target.name !== method.name) method.prints.add('inline');
      }
    }
  }
}
const lines = methods.map(({ owner, name, descriptor, isStatic, level, prints }) =>
  [owner, name, descriptor, isStatic ? 'S' : 'V', level, ...[...prints].sort()].join(' '),
);
writeFileSync(join(ROOT, 'data/backports.table'), deflateSync(lines.sort().join('\n'), { level: 9 }));
console.log(`${lines.length} methods`);
