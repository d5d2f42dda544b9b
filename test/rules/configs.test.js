// Configs as people save and type them.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith, once, scratch } from '../tools/files.js';
import { faultOf, faultsOf, instrument, loadRules, methodhook, SAMPLE_APK, SAMPLE_JAR } from '../tools/product.js';

const CLEAN = `# Grüße
greeter {
  class = "org.example.*"
  methods = ["greet", "onCreate"]
  begin = "org.example.MethodHook.start"
}
`;
const utf16 = (text) => Buffer.from(text, 'utf16le');

describe.each([SAMPLE_JAR, SAMPLE_APK].map((input) => [input.slice(-3), input]))(
  'the same %s as from the clean file',
  (_, input) => {
    const outputOf = async (config) =>
      readFileSync((await instrument({ input, config, output: scratch('out'), sign: false })).output);
    const clean = once(() => outputOf(scratch('hook.conf', CLEAN)));

    test.each([
      ['CRLF', CLEAN.replaceAll('\n', '\r\n')],
      ['CR', CLEAN.replaceAll('\n', '\r')],
      ['a byte-order mark', `\ufeff${CLEAN}`],
      ['UTF-16', utf16(`\ufeff${CLEAN.replaceAll('\n', '\r\n')}`)],
      ['big-endian UTF-16', utf16(`\ufeff${CLEAN}`).swap16()],
      ['UTF-16 without a mark', utf16(CLEAN)],
      ['code-page bytes in a comment', Buffer.from(CLEAN, 'latin1')],
      ['tabs and no-break spaces', CLEAN.replaceAll('  ', '\t').replaceAll(' = ', '\u00a0=\u00a0')],
      [
        'JSON',
        JSON.stringify({
          greeter: { begin: 'org.example.MethodHook.start', class: 'org.example.*', methods: ['greet', 'onCreate'] },
        }),
      ],
      [
        'substitutions',
        `hook = org.example.MethodHook\n_base { class = "org.example.*" }\ngreeter = \${_base} { methods = [greet, onCreate], beginMethodWith = \${hook}.start }`,
      ],
    ])('%s', async (_, content) =>
      expect((await outputOf(scratch('hook.conf', content))).equals(await clean())).toBe(true),
    );

    test('a path with spaces and other scripts, and an include', async () => {
      const folder = folderWith({
        'мои правила/主 要.conf': 'include "übrige/the rest"',
        'мои правила/übrige/the rest.conf': CLEAN,
      });
      expect((await outputOf(join(folder, 'мои правила/主 要.conf'))).equals(await clean())).toBe(true);
    });
  },
);

const faultsIn = (text) => faultsOf(() => loadRules(scratch('hook.conf', text)));
const GOOD = { class: 'class = "*"', methods: 'methods = f', begin: 'begin = a.B.c' };
/** A rule with `line` as its second line, in place of the good one for `key`. */
const ruleWith = (key, line) =>
  [
    'r {',
    line,
    ...Object.keys(GOOD)
      .filter((each) => each !== key)
      .map((each) => GOOD[each]),
    '}',
  ].join('\n');

test.each([
  ['class', 'class = “a.B”', 'Write "a.B"'],
  ['class', "class = 'a.B'", 'Write "a.B"'],
  ['methods', "methods = ['f']", 'Write "f"'],
  ['methods', 'methods = [*]', '"*"'],
  ['methods', 'methods = [on*]', '"on*"'],
  ['class', 'class = a.Outer$Inner', '"a.Outer$Inner"'],
  ['begin', 'begin = a.Foo#bar', '"a.Foo.bar"'],
  ['begin', 'begin = "a.Foo#bar"', '"a.Foo.bar"'],
  ['begin', 'begin = "a.Foo.bar(String)"', '"a.Foo.bar"'],
  ['class', 'superclass = a.B', 'superClass'],
  ['methods', 'Methods = f', 'methods'],
  ['begin', 'begin_method_with = a.B.c', 'beginMethodWith'],
  ['class', 'exactClass = "La/B;"', '"a.B"'],
  ['class', 'exactClass = "a.*"', 'key class'],
  ['methods', 'methods = "a.B.f"', 'exactClass'],
  ['methods', 'methods = []', '"*"'],
  ['', 'type = trcae', 'trace'],
  ['', 'modifiers = [pubic]', 'public'],
  ['begin', 'begin { hook = a.B.c, args = [thiss] }', 'this'],
])('%s: %s gets the file, the line, its text and the fix', async (key, line, fix) => {
  expect(await faultsIn(ruleWith(key, line))).toMatchObject([
    { file: expect.stringContaining('hook.conf'), line: 2, source: line, hint: expect.stringContaining(fix) },
  ]);
});

test.each([
  [ruleWith('class', ''), 'selects no class'],
  [ruleWith('methods', ''), 'has no methods'],
  [ruleWith('begin', ''), 'nothing to do'],
  [ruleWith('class', 'superClass = a.B, exactClass = a.C'), 'both superClass and exactClass'],
  [ruleWith('', 'around = a.B.c, returns = 1'), 'both around and returns'],
  [ruleWith('', 'beginMethodWith = a.B.d'), 'the same key'],
  [ruleWith('', 'priority = high'), 'a whole number'],
  [ruleWith('begin', 'begin { hook = a.B.c, args = [result] }'), 'only known to an end hook'],
  [ruleWith('begin', 'begin { hook = a.B.c, args = [line] }'), 'needs the key calls'],
  [ruleWith('begin', 'end { hook = a.B.c, args = [token] }'), 'the rule has none'],
  [ruleWith('class', 'class = ${nowhere}'), 'nowhere'],
  [
    'a { superClass = x.Y, methods = f, begin = a.B.c }\nb { superClass = x.Y, methods = g, begin = a.B.c }',
    /rules a .* and b have the same superClass/,
  ],
  ['superClass = a.B', 'outside a rule'],
  ['# nothing', 'no rules'],
  ['include url("http://localhost/rules.conf")', /never|only/],
  ['include required("missing.conf")', 'does not exist'],
  ['r { methods = [f', /]|closed/],
])('%j is refused: %s', async (text, message) =>
  expect((await faultsIn(text)).map((fault) => fault.message)).toContainEqual(expect.stringMatching(message)),
);

test('two rules on one superClass are fine with other packages, or with a priority', () => {
  const rule = (name, more) => `${name} { superClass = x.Y, methods = f, begin = a.B.c, ${more} }`;
  expect(
    loadRules(
      scratch(
        'hook.conf',
        [rule('a', 'packageId = p'), rule('b', 'packageId = q'), rule('c', 'packageId = q, priority = 1')].join('\n'),
      ),
    ).rules,
  ).toHaveLength(3);
});

test("all of a config's faults come in one run, in order, with the source line", async () => {
  const config = scratch(
    'hook.conf',
    "a {\n  superclass = x.Y\n  methods = [*]\n  begin = a.B#c\n}\nb { class = 'x.Y', methods = f }\n",
  );
  const { status, stderr } = await methodhook(['check', '-c', config]);
  expect(status).toBe(1);
  expect([...stderr.matchAll(/^error: .*hook\.conf:(\d+)/gm)].map(([, line]) => Number(line))).toEqual([2, 3, 4, 6, 6]);
  expect(stderr).toContain('  2 |   superclass = x.Y\n    |   ^\n  hint: Did you mean superClass?');
});

test('rules may come from several files', () => {
  const [a, b] = ['a', 'b'].map((name) =>
    scratch('hook.conf', `${name} { class = ${name}.X, methods = f, type = log }`),
  );
  expect(loadRules([a, b]).rules).toEqual([
    { name: 'a', file: a, line: 1 },
    { name: 'b', file: b, line: 1 },
  ]);
});

describe('limits', () => {
  const doubling = (first, next) =>
    Array.from({ length: 60 }, (_, n) => `_${n} = ${n === 0 ? first : next(`\${_${n - 1}}`)}`).join('\n');

  test.each([
    ['size', `# ${'x'.repeat(5 << 20)}`, /limit/],
    ['depth', `a = ${'['.repeat(100_000)}`, /deep/],
    ['depth of a path', `${'a.'.repeat(100_000)}a = 1`, /deep/],
    ['growth of a string', doubling('"xx"', (last) => last + last), /limit/],
    ['growth of a list', doubling('[1]', (last) => `[${last}, ${last}]`), /limit/],
    ['growth of an object', doubling('{}', (last) => `{ a = ${last}, b = ${last} }`), /limit/],
    [
      'a chain of substitutions',
      Array.from({ length: 50_000 }, (_, n) => `_${n} = \${_${n + 1}}`).join('\n'),
      /deep|limit/,
    ],
    ['a cycle of substitutions', '_a = ${_b}\n_b = ${_a}', /cycle|itself/],
    ['a cycle of includes', 'include "hook.conf"', /cycle/],
  ])('%s', async (_, text, message) =>
    expect((await faultsIn(text)).map((fault) => fault.message).join()).toMatch(message),
  );

  test('includes that double at each level', async () => {
    const files = Object.fromEntries(
      Array.from({ length: 40 }, (_, n) => [`${n}.conf`, `include "${n + 1}"\ninclude "${n + 1}"`]),
    );
    expect((await faultOf(() => loadRules(join(folderWith(files), '0.conf')))).code).toBe('limit');
  });
});
