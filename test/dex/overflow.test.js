// Each case fills one table to its last index, so that the hooks' references no longer fit.
import { expect, test } from 'vitest';
import { ART, debianDescribe } from '../tools/back-ends.js';
import { hooksDex, PAIR } from '../tools/common-hooks.js';
import { apkOf, smali } from '../tools/compile.js';
import { once, unzip } from '../tools/files.js';
import { faultOf, find, hook } from '../tools/product.js';

const RULES = `r { exactClass = Main, methods = main, ${PAIR} }`;
const PRINTED = ['> Main.main(String[])->void', '< Main.main(String[])->void'];
const MAIN = `.class public LMain;\n.super Ljava/lang/Object;
  .method public static main([Ljava/lang/String;)V\n.registers 1\ninvoke-static {}, LPart0;->touch()V\ninvoke-static {}, LPart3;->touch()V\nreturn-void\n.end method`;

/** Four classes that share `count` references, which annotations hold so that no code has to resolve them. */
function filled(count, reference) {
  const parts = [0, 1, 2, 3].map((part) => {
    const items = Array.from({ length: count }, (_, n) => n)
      .filter((n) => n % 4 === part)
      .map(reference);
    return `.class public LPart${part};\n.super Ljava/lang/Object;\n.annotation runtime LMain;\nvalue = { ${items.join(', ')} }\n.end annotation
      .method public static touch()V\n.registers 0\nreturn-void\n.end method`;
  });
  return smali([MAIN, ...parts], 28);
}

const protoNumber = (n) => `(${[...n.toString(8).padStart(6, '0')].map((digit) => 'ZBCSIJFD'[digit]).join('')})V`;
const FULL = {
  method: once(() => filled(65531, (n) => `LMain;->m${n}()V`)),
  type: once(() => filled(65527, (n) => `LT${n};`)),
  proto: once(() => filled(65533, protoNumber)),
  field: once(() => filled(65536, (n) => `LMain;->f${n}:I`)),
};

debianDescribe('full DEX files', () => {
  test.each(['method', 'type', 'proto'])('%s references past the limit move classes to a new DEX', async (table) => {
    const input = await apkOf(await FULL[table]());
    expect((await find({ input })).artifact.dexFiles[0].headroom).toBe(0);
    const { output } = await hook(input, RULES, { hooks: [await hooksDex()] });
    // The third holds the hooks.
    expect(Object.keys(await unzip(output)).filter((name) => name.endsWith('.dex'))).toEqual([
      'classes.dex',
      'classes2.dex',
      'classes3.dex',
    ]);
    expect(await ART.run(output, 'Main')).toEqual(PRINTED);
  });

  test('weaving adds no field references, and the hooks go to a DEX of their own', async () => {
    const { output } = await hook(await apkOf(await FULL.field()), RULES, { hooks: [await hooksDex()] });
    expect(await ART.run(output, 'Main')).toEqual(PRINTED);
  });

  test.each(Object.keys(FULL))('below minSdk 21, too many %s references are a clear error', async (table) => {
    const fault = await faultOf(
      hook(await apkOf(await FULL[table](), { minSdk: 19 }), RULES, { hooks: [await hooksDex()] }),
    );
    expect(fault).toMatchObject({ code: 'dex-full', file: expect.stringContaining('app.apk!/classes.dex') });
    expect(fault.message).toMatch(new RegExp(`${table} references.*minSdk 19`));
  });

  test('a bare DEX file cannot be split, and the error says what to do', async () => {
    expect((await faultOf(hook(await FULL.method(), RULES, { hooks: [await hooksDex()] }))).hint).toContain('ZIP');
  });

  test('below minSdk 21, the hooks merge into classes.dex if they fit', async () => {
    const { output } = await hook(await apkOf(await filled(8, (n) => `LT${n};`), { minSdk: 19 }), RULES, {
      hooks: [await hooksDex()],
    });
    expect(Object.keys(await unzip(output)).filter((name) => name.endsWith('.dex'))).toEqual(['classes.dex']);
    expect(await ART.run(output, 'Main')).toEqual(PRINTED);
  });
});
