import { readFileSync } from 'node:fs';
import { JavaClassFileReader } from 'java-class-tools';
import { expect, test } from 'vitest';
import { debianDescribe, JVM, program } from '../tools/back-ends.js';
import { ACTIONS, EVERYTHING, everywhere, H, hooksJar, PAIR, SHOW, WITH_RUNTIME } from '../tools/common-hooks.js';
import { assemble } from '../tools/compile.js';
import { fixture, scratch, unzip, zipFile } from '../tools/files.js';
import { javaTool } from '../tools/java-tools.js';
import { hook, namesOf } from '../tools/product.js';

const SAY_INT = 'invokestatic H say (I)V';
const calling = (...operands) =>
  operands.map((operand) => `bipush ${operand} ; invokestatic Main f (I)I ; ${SAY_INT}`).join(' ; ');
const around = (...lines) => ['> Main.f(int)->int', ...lines, '< Main.f(int)->int'];

/** Hooks `static int f(int)`, and calls it with each operand. */
async function weave(body, { header = '52', operands = [0], action = PAIR, methods = 'f' } = {}) {
  const classes = await assemble(`class Main ${header}
    method f (I)I static\n${body}
    method main ([Ljava/lang/String;)V static ; ${calling(...operands)} ; return`);
  const result = await hook(
    await zipFile('app.jar', classes),
    `r { exactClass = Main, methods = ${methods}, ${action} }`,
    { hooks: [await hooksJar()] },
  );
  return { ...result, lines: await JVM.run(result.output, 'Main') };
}

debianDescribe('assembled class files', () => {
  test.each([45, 49, 50, 51, 61])('version %i', async (version) => {
    const body = 'iload 0 ; ifeq zero ; iconst_1 ; ireturn ; zero: ; iconst_2 ; ireturn';
    const { lines } = await weave(body, { header: version, operands: [0, 1], action: `${PAIR}, around = H.around` });
    expect(lines).toEqual([...around(), '2', ...around(), '1']);
  });

  test('a version newer than this JVM is woven alike', async () => {
    const { 'Main.class': bytes } = await assemble(
      'class Main 61 ; method main ([Ljava/lang/String;)V static ; return',
    );
    bytes.writeUInt16BE(71, 6);
    const { output } = await hook(scratch('Main.class', bytes), `r { exactClass = Main, methods = main, ${PAIR} }`, {
      classpath: [await hooksJar()],
    });
    const woven = readFileSync(output);
    expect(woven.readUInt16BE(6)).toBe(71);
    woven.writeUInt16BE(61, 6);
    expect(await JVM.run([await zipFile('app.jar', { 'Main.class': woven }), await hooksJar()], 'Main')).toHaveLength(
      2,
    );
  });

  test('jsr and ret', async () => {
    const body =
      'jsr sub ; iload 0 ; ifeq zero ; jsr sub ; iconst_1 ; ireturn ; zero: ; iconst_2 ; ireturn ; sub: ; astore 1 ; say sub ; ret 1';
    expect((await weave(body, { header: 49, operands: [0, 1] })).lines).toEqual([
      ...around('sub'),
      '2',
      ...around('sub', 'sub'),
      '1',
    ]);
  });

  test('a dynamic constant', async () => {
    const { lines } = await weave('dynamic ; invokestatic H say (Ljava/lang/Object;)V ; iconst_0 ; ireturn', {
      header: 55,
    });
    expect(lines).toEqual([...around('int'), '0']);
  });

  test("a frame's Uninitialized offset", async () => {
    const body = `new java/lang/StringBuilder ; dup ; iload 0 ; ifeq zero ; ldc one ; goto made ; zero: ; ldc zero
      made: ; invokespecial java/lang/StringBuilder <init> (Ljava/lang/String;)V ; invokestatic H say (Ljava/lang/Object;)V ; iconst_0 ; ireturn`;
    expect((await weave(body)).lines).toEqual([...around('zero'), '0']);
  });

  test('a frame at offset 0', async () => {
    const { lines } = await weave('top: ; iinc 0 -1 ; iload 0 ; ifgt top ; iload 0 ; ireturn', {
      operands: [3],
      action: SHOW,
    });
    expect(lines).toEqual(['[3] gave 0', '0']);
  });

  test('frames that drop the parameters', async () => {
    const body = 'iload 0 ; ifeq zero ; iconst_1 ; ireturn ; zero: ; frame / ; iconst_2 ; ireturn';
    expect((await weave(body, { header: '52 exact', action: SHOW })).lines).toEqual(['[0] gave 2', '2']);
  });

  test('frames that drop this', async () => {
    const classes = await assemble(`class Main 52 exact
      method <init> ()V ; aload 0 ; invokespecial java/lang/Object <init> ()V ; goto on ; on: ; frame top / ; return
      method main ([Ljava/lang/String;)V static ; new Main ; invokespecial Main <init> ()V ; return`);
    const { output } = await hook(
      await zipFile('app.jar', classes),
      `r { exactClass = Main, methods = "<init>", ${PAIR} }`,
      { hooks: [await hooksJar()] },
    );
    expect(await JVM.run(output, 'Main')).toEqual(['> Main.<init>()->void', '< Main.<init>()->void']);
  });

  test('values left on the stack under a returned value', async () => {
    const body =
      'iload 0 ; ifeq zero ; lconst_1 ; ldc left ; iconst_1 ; ireturn ; zero: ; fconst_1 ; iconst_2 ; ireturn';
    expect((await weave(body, { operands: [0, 1], action: SHOW })).lines).toEqual([
      '[0] gave 2',
      '2',
      '[1] gave 1',
      '1',
    ]);
  });

  test.each([0, 1, 2, 3])('switch padding after %i more bytes', async (count) => {
    const body = `${count}*nop ; iload 0 ; iflt early ; iload 0 ; switch other a b ; early: ; iconst_0 ; ireturn
      a: ; iload 0 ; switch other b ; b: ; iconst_4 ; ireturn ; other: ; iconst_5 ; ireturn`;
    expect((await weave(body, { operands: [0, 9] })).lines).toEqual([...around(), '4', ...around(), '5']);
  });

  test('ldc_w and wide', async () => {
    const { lines } = await weave(
      'ints 300 ; iload 0 ; istore 400 ; iinc 400 1000 ; iconst_0 ; istore 0 ; iload 400 ; ireturn',
      { operands: [5], action: `begin = H.quiet, ${SHOW}` },
    );
    expect(lines).toEqual(['[5] gave 1005', '1005']);
  });

  // Each return that is passed grows by two bytes, which pushes a branch of nearly 32,767 past its limit.
  const filler = `${Array.from({ length: 10 }, (_, n) => `iload 0 ; ifge on${n} ; iconst_0 ; ireturn ; on${n}:`).join(' ; ')} ; 32690*nop`;
  test.each([
    [
      'a conditional forwards',
      `iload 0 ; ifeq far ; ${filler} ; iconst_1 ; ireturn ; far: ; iconst_2 ; ireturn`,
      '2',
      '1',
    ],
    ['a conditional backwards', `top: ; ${filler} ; iinc 0 -1 ; iload 0 ; ifeq top ; iload 0 ; ireturn`, '-1', '-1'],
    [
      'a goto',
      `iload 0 ; ifne near ; goto far ; near: ; ${filler} ; iconst_1 ; ireturn ; far: ; iconst_2 ; ireturn`,
      '2',
      '1',
    ],
  ])('%s that outgrows 16 bits', async (_, body, zero, one) => {
    const { lines, output } = await weave(body, { operands: [0, 1] });
    expect(lines).toEqual([...around(), zero, ...around(), one]);
    expect(await javaTool('javap', '-c', '-cp', output, 'Main')).toContain('goto_w');
  });

  test('a method that would pass 65,535 bytes is left as it is, with a warning', async () => {
    const { lines, warnings, hooked } = await weave('65530*nop ; iconst_3 ; ireturn', { methods: '"*"' });
    expect(warnings).toMatchObject([
      { code: 'left-unhooked', class: 'Main', method: 'f(int)->int', message: expect.stringContaining('65,535 bytes') },
    ]);
    expect(namesOf(hooked)).toEqual(['Main.main(String[])->void']);
    expect(lines[1]).toBe('3');
  });

  test('a full constant pool leaves its class as it is, with a warning', async () => {
    const classes = await assemble(`class Full 52 ; method f ()V static ; ints 65520 ; return
      class Main 52 ; method main ([Ljava/lang/String;)V static ; invokestatic Full f ()V ; return`);
    const { output, warnings } = await hook(await zipFile('app.jar', classes), `r { ${EVERYTHING}, ${PAIR} }`, {
      hooks: [await hooksJar()],
    });
    expect(warnings).toMatchObject([{ class: 'Full', message: expect.stringContaining('constant pool') }]);
    expect((await unzip(output))['Full.class'].equals(classes['Full.class'])).toBe(true);
    expect(await JVM.run(output, 'Main')).toHaveLength(2);
  });
});

const modern = program(
  {
    ...H,
    'Main.java': fixture('class-files/Main.java'),
  },
  { release: 17, ...WITH_RUNTIME },
);

test.each(Object.keys(ACTIONS).filter((kind) => kind !== 'safe'))(
  'records, nests, sealed classes, wide constants, annotations and lines survive %s',
  async (kind) => {
    expect(await modern.run(JVM, everywhere(kind))).toEqual([
      'Circle[radius=10000000001] 5 2.5E100 true 2',
      '1 1',
      `Main.thrower${kind === 'around' ? '$methodhook' : ''}(Main.java:13)`,
    ]);
  },
);

test('offsets in local-variable and type-annotation tables move with the code', async () => {
  const { output } = await modern.hook(JVM, `r { exactClass = Main, methods = annotated, ${PAIR} }`);
  const listing = /static int annotated.*?(?=static void thrower)/s.exec(
    await javaTool('javap', '-v', '-p', '-cp', output, 'Main'),
  )[0];
  const cast = Number(/(\d+): checkcast/.exec(listing)[1]);
  const stored = Number(/(\d+): astore_1/.exec(listing)[1]) + 1;
  expect(listing).toContain(`CAST, offset=${cast},`);
  expect(listing).toContain(`LOCAL_VARIABLE, {start_pc=${stored},`);
  expect(listing).toMatch(new RegExp(` ${stored} +\\d+ +1 +local `));
});

test('the old constants keep their indexes, as an independent reader sees them', async () => {
  const { output } = await modern.hook(JVM, `r { exactClass = "Main$Circle", methods = "<init>", ${PAIR} }`);
  const [before, after] = await Promise.all(
    [await modern.jar(), output].map(async (jar) =>
      new JavaClassFileReader().read((await unzip(jar))['Main$Circle.class']),
    ),
  );
  expect(after.constant_pool.length).toBeGreaterThan(before.constant_pool.length);
  expect(after.constant_pool.slice(0, before.constant_pool.length)).toEqual(before.constant_pool);
});
