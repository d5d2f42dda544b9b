import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { artObjections } from '../tools/art.js';
import { ART, debianDescribe } from '../tools/back-ends.js';
import { ACTIONS, hooksDex, PAIR, SHOW } from '../tools/common-hooks.js';
import { helper, smali } from '../tools/compile.js';
import { once, scratch } from '../tools/files.js';
import { faultOf, hook } from '../tools/product.js';

const SAY_INT = 'LH;->say(I)V';
const SAY = 'LH;->say(Ljava/lang/Object;)V';
const around = (...lines) => ['> Main.f(int)->int', ...lines, '< Main.f(int)->int'];
const times = (count, line) =>
  Array.from({ length: count }, (_, index) => (typeof line === 'string' ? line : line(index))).join('\n');

/** A class whose main calls `static int f(int)` with each operand. Instructions may be joined by " ; ". */
function mainWith(body, operands = [0], members = '') {
  const calls = operands.map(
    (operand) =>
      `const/16 v0, ${operand} ; invoke-static {v0}, LMain;->f(I)I ; move-result v0 ; invoke-static {v0}, ${SAY_INT}`,
  );
  return `.class public LMain;\n.super Ljava/lang/Object;\n${members}
    .method public static f(I)I\n${body}\n.end method
    .method public static main([Ljava/lang/String;)V\n.registers 2\n${calls.join('\n')}\nreturn-void\n.end method`.replaceAll(
    ' ; ',
    '\n',
  );
}

async function weave(text, action = PAIR, methods = 'f') {
  const input = await smali(text);
  const { output } = await hook(input, `r { exactClass = Main, methods = ${methods}, ${action} }`, {
    hooks: [await hooksDex()],
  });
  return { input, output, lines: await ART.run(output, 'Main'), listing: () => helper('Disassemble', output) };
}

debianDescribe('exception edges and locks', () => {
  test('a return inside a try range gives its handler no new edge', async () => {
    // At the return v0 is an int, and the handler needs it to be a string.
    const body = `.registers 3 ; const-string v0, "text" ; :from ; div-int v1, p0, p0 ; const/4 v0, 5 ; return v0 ; :to
      .catchall {:from .. :to} :handler ; :handler ; invoke-static {v0}, ${SAY} ; const/4 v0, -1 ; return v0`;
    expect((await weave(mainWith(body, [1, 0]))).lines).toEqual([...around(), '5', ...around('text'), '-1']);
  });

  const LOCKED = `.registers 3 ; const-string v0, "lock" ; monitor-enter v0 ; :from ; div-int v1, p0, p0 ; monitor-exit v0 ; return v1
    :handler ; move-exception v1 ; monitor-exit v0 ; :to ; throw v1 ; .catchall {:from .. :to} :handler`;

  test("a return inside a monitor's catch-all range, as R8 makes it", async () => {
    expect((await weave(mainWith(LOCKED, [1]))).lines).toEqual([...around(), '1']);
  });

  test('a new handler is reached with no lock held', async () => {
    const { lines } = await weave(mainWith(LOCKED, [0]), `${PAIR}, type = safe`);
    expect(lines).toEqual([...around(expect.stringContaining('ArithmeticException')), '0']);
  });

  test('a new try range does not expose code that holds a lock', async () => {
    const body =
      '.registers 2 ; const-string v0, "lock" ; monitor-enter v0 ; add-int/lit8 p0, p0, 1 ; monitor-exit v0 ; return p0';
    expect((await weave(mainWith(body))).lines).toEqual([...around(), '1']);
  });

  test('nothing comes between an invoke and move-result, or before move-exception', async () => {
    const body = `.registers 2 ; :from ; invoke-static {p0}, LMain;->g(I)I ; move-result v0 ; :to ; return v0
      :handler ; move-exception v0 ; const/4 v0, -1 ; return v0 ; .catchall {:from .. :to} :handler`;
    const callee = '.method static g(I)I ; .registers 1 ; div-int/2addr p0, p0 ; return p0 ; .end method';
    const { lines } = await weave(mainWith(body, [4, 0], callee), `calls = g, ${SHOW}`);
    expect(lines).toEqual(['[4] gave 1', '1', '[0] gave null', '-1']);
  });
});

debianDescribe('registers', () => {
  // The wide pair and the range both span the last local and p0.
  const spanning = (registers) => `.registers ${registers} ; const/16 v0, 3 ; move/16 v${registers - 2}, v0
    invoke-static/range {v${registers - 2} .. p0}, Ljava/lang/Math;->max(II)I ; move-result v0
    int-to-long v0, v0 ; move-wide/16 v${registers - 2}, v0 ; invoke-static/range {v${registers - 2} .. p0}, LH;->say(J)V ; const/4 v0, 1 ; return v0`;

  test.each([4, 14, 16, 17, 250, 254, 256, 257, 300, 65000])(
    'a frame of %i, with a pair and a range over the last local and p0',
    async (registers) => {
      expect((await weave(mainWith(spanning(registers), [9]), `begin = H.quiet, ${SHOW}`)).lines).toEqual([
        '9',
        '[9] gave 1',
        '1',
      ]);
    },
  );

  const kinds = (registers) =>
    `.class public LMain; ; .super Ljava/lang/Object;
    .method public constructor <init>(JLjava/lang/String;I)V ; .registers ${registers}
      const-wide/16 v0, 6 ; const-string v2, "kept" ; invoke-direct/range {p0 .. p0}, Ljava/lang/Object;-><init>()V
      invoke-static {v0, v1}, LH;->say(J)V ; invoke-static {v2}, ${SAY} ; return-void ; .end method
    .method public g(DLjava/lang/String;C)D ; .registers ${registers} ; move-wide/16 v0, p1 ; return-wide v0 ; .end method
    .method public static main([Ljava/lang/String;)V ; .registers 6
      new-instance v0, LMain; ; const-wide/16 v1, 2 ; const-string v3, "s" ; const/16 v4, 65
      invoke-direct/range {v0 .. v4}, LMain;-><init>(JLjava/lang/String;I)V
      const-wide v1, 1.5 ; invoke-virtual/range {v0 .. v4}, LMain;->g(DLjava/lang/String;C)D ; return-void ; .end method`.replaceAll(
      ' ; ',
      '\n',
    );

  test.each([8, 18, 255, 400])(
    'int, wide and object moves in a frame of %i, in a constructor and in a leaf',
    async (registers) => {
      const { lines } = await weave(
        kinds(registers),
        `begin { hook = H.enter, args = [this, args] }, ${SHOW}`,
        '["<init>", g]',
      );
      expect(lines).toEqual(['6', 'kept', '[2, s, 65] gave null', '[1.5, s, A] gave 1.5']);
    },
  );

  test.each(Object.keys(ACTIONS))('%s in a frame past v255', async (kind) => {
    expect((await weave(kinds(300), ACTIONS[kind], kind === 'around' ? 'g' : '["<init>", g]')).lines).toContain('kept');
  });

  test('a frame that would pass 65,535 is left as it is, with a warning', async () => {
    const input = await smali(mainWith('.registers 65535 ; const/4 v0, 1 ; return v0'));
    const { warnings } = await hook(input, `r { exactClass = Main, methods = "*", ${PAIR} }`, {
      hooks: [await hooksDex()],
    });
    expect(warnings).toMatchObject([{ code: 'left-unhooked', method: 'f(int)->int' }]);
  });
});

debianDescribe('branches and payloads', () => {
  test.each([0, 1])('switch and array payloads stay aligned after %i more units', async (count) => {
    const body = `.registers 4 ; ${times(count, 'nop')} ; packed-switch p0, :packed ; sparse-switch p0, :sparse ; const/4 v0, 0 ; return v0
      :one ; const/4 v0, 2 ; new-array v1, v0, [I ; fill-array-data v1, :data ; aget v0, v1, p0 ; return v0
      :far ; const/4 v0, 7 ; return v0
      :packed ; .packed-switch 1 ; :one ; .end packed-switch
      :sparse ; .sparse-switch ; 1000 -> :far ; .end sparse-switch
      :data ; .array-data 4 ; 41 ; 42 ; .end array-data`;
    expect((await weave(mainWith(body, [1, 1000, 5]))).lines).toEqual([
      ...around(),
      '42',
      ...around(),
      '7',
      ...around(),
      '0',
    ]);
  });

  // Each return that is passed grows by at least two units.
  const returns = times(10, (n) => `if-gez p0, :on${n} ; return p0 ; :on${n}`);

  test.each([
    ['goto', 'goto :far', 90, 'goto/16'],
    ['goto/16', 'goto/16 :far', 32730, 'goto/32'],
    ['an if', 'if-eqz p0, :far', 32730, 'if-nez p0'],
  ])('%s widens', async (_, jump, padding, expected) => {
    const body = `.registers 2 ; if-gtz p0, :near ; ${jump} ; :near ; ${returns} ; ${times(padding, 'nop')} ; return p0 ; :far ; const/4 v0, 7 ; return v0`;
    const { lines, listing } = await weave(mainWith(body, [0, 1]));
    expect(lines).toEqual([...around(), '7', ...around(), '1']);
    expect(await listing()).toMatch(expected === 'if-nez p0' ? /if-nez v1, (:\w+)\s+goto\/32 :\w+\s+\1/ : expected);
  });

  test('only goto/32 jumps to itself', async () => {
    const { lines, listing } = await weave(
      mainWith('.registers 1 ; if-eqz p0, :out ; :spin ; goto/32 :spin ; :out ; return p0'),
    );
    expect(lines).toEqual([...around(), '0']);
    expect(await listing()).toMatch(/(:goto_\w+)\s+goto\/32 \1\b/);
  });

  // This ART's interpreter crashes on any exception that is caught past unit 65,535, so the throw comes early.
  test('a try item spans at most 65,535 units', async () => {
    const body = `.registers 2 ; const/4 v0, 1 ; div-int v0, v0, p0 ; ${times(40000, 'div-int v0, v0, v0')} ; return v0`;
    const { lines, listing } = await weave(mainWith(body, [0, 1]), 'type = safe');
    expect(lines).toEqual([expect.stringContaining('ArithmeticException'), '0', '1']);
    expect((await listing()).match(/div-int v0, v0, v0\s+:try_end/g)).toHaveLength(2);
  });
});

debianDescribe('indexes', () => {
  test('a string index reaches 65,536, also in a method that is not hooked', async () => {
    const fields = times(65500, (n) => `.field static m${n}:I`);
    const unhooked = `.method static g(I)V ; .registers 2 ; :from ; if-eqz p0, :end ; const-string v0, "zy" ; invoke-static {v0}, ${SAY} ; :end ; return-void ; .catchall {:from .. :end} :end ; .end method`;
    const body = `.registers 2 ; const-string v0, "zz" ; invoke-static {v0}, ${SAY} ; invoke-static {p0}, LMain;->g(I)V ; return p0`;
    const { input, lines, listing } = await weave(mainWith(body, [1], `${fields}\n${unhooked}`));
    expect(await helper('Disassemble', input)).not.toContain('jumbo');
    expect(await listing()).toContain('const-string/jumbo v0, "zy"');
    expect(lines).toEqual([...around('zz', 'zy'), '1']);
  });

  const BOOTSTRAP =
    'LRare;->link(Ljava/lang/invoke/MethodHandles$Lookup;Ljava/lang/String;Ljava/lang/invoke/MethodType;)Ljava/lang/invoke/CallSite;';
  const RARE = `.class public LRare; ; .super Ljava/lang/Object; ; .source "Rare.java"
    .annotation runtime LTag; ; text = "t" ; type = LRare; ; items = { 1, "two", .enum LRare;->count:I, LRare;->rare()V } ; inner = .subannotation LTag; ; text = "u" ; .end subannotation ; .end annotation
    .field public static greylist count:I = 3 ; .field public static whitelist name:Ljava/lang/String; = "n" ; .annotation runtime LTag; ; .end annotation ; .end field
    .method public static blacklist rare(Ljava/lang/invoke/MethodHandle;)V ; .registers 3
      .param p0, "handle" ; .annotation runtime LTag; ; .end annotation ; .end param
      .line 7 ; invoke-custom {}, call_site_0("run", ()V, "extra", invoke-static@LRare;->other()V)@${BOOTSTRAP}
      const-method-handle v0, static-get@LRare;->count:I ; .local v0, "local":Ljava/lang/Object;, "TT;"
      const-method-type v1, (J)LRare; ; invoke-polymorphic {p0}, Ljava/lang/invoke/MethodHandle;->invoke([Ljava/lang/Object;)Ljava/lang/Object;, ()V
      return-void ; .end method`.replaceAll(' ; ', '\n');

  test('call sites, method handles, invoke-polymorphic, annotations, static values and hiddenapi data survive the remap', async () => {
    const input = await smali([RARE, mainWith('.registers 1 ; return p0')], 29);
    const { output } = await hook(input, `r { exactClass = Main, methods = f, ${PAIR} }`, {
      hooks: [await hooksDex()],
    });
    const rareIn = async (file) =>
      (await helper('Disassemble', file)).split(/^(?=\.class )/m).find((text) => text.includes('.class public LRare;'));
    expect(await rareIn(input)).toContain('blacklist');
    expect(await rareIn(output)).toBe(await rareIn(input));
    expect(await artObjections(output)).toEqual([]);
  });
});

debianDescribe('versions', () => {
  const plain = once(async () => readFileSync(await smali(mainWith('.registers 1 ; return p0'), 21)));
  const withMagic = async (magic) =>
    scratch('app.dex', Buffer.concat([Buffer.from(magic), (await plain()).subarray(magic.length)]));
  const RULES = `r { exactClass = Main, methods = f, ${PAIR} }`;

  test.each(['035', '037', '038', '039', '040'])('%s works, and stays what it is', async (version) => {
    const { output } = await hook(await withMagic(`dex\n${version}`), RULES, { hooks: [await hooksDex()] });
    expect(readFileSync(output).toString('latin1', 4, 7)).toBe(version);
    expect(await ART.run(output, 'Main')).toEqual([...around(), '0']);
  });

  test.each([
    ['dex\n041', 'a DEX 041 container is not supported'],
    ['cdex001', 'compact or optimised'],
  ])('%j is refused by name', async (magic, message) => {
    expect((await faultOf(hook(await withMagic(magic), RULES))).message).toContain(message);
  });
});
