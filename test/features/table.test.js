// Every rule type, on the two samples. The tests of each type run its output; this one needs only Node.
import javaClassTools from 'java-class-tools';
import { describe, expect, test } from 'vitest';
import { RULE_TYPES } from '../../src/rules/rule-types.ts';
import { unzip } from '../tools/files.js';
import { codesOf, faultsOf, hook, namesOf, SAMPLE_APK, SAMPLE_JAR } from '../tools/product.js';

/** A name that the output has only with that type. */
const SIGNS = {
  trace: 'beginSection',
  log: 'methodhook/Logger',
  safe: 'swallow',
  record: 'methodhook/Probes$',
  cover: 'methodhook/Probes$',
  hookable: 'methodhook/live/Chain',
  patchable: 'methodhook/Route',
};
const codeOf = async (file) => Object.entries(await unzip(file)).filter(([name]) => /\.(?:dex|class)$/.test(name));
const holds = (code, text) => code.some(([, bytes]) => bytes.includes(text));

describe.each([
  ['APK', SAMPLE_APK, 'exactClass = org.example.MainActivity, methods = onCreate', 'onCreate(Bundle)->void'],
  ['JAR', SAMPLE_JAR, 'exactClass = org.example.Main, methods = main', 'main(String[])->void'],
])('on the sample %s', (_, input, selector, method) => {
  test.each(RULE_TYPES.map(({ name }) => name))('type = %s is woven once', async (type) => {
    expect(SIGNS, 'each rule type needs a row in SIGNS').toHaveProperty(type);
    const { output, hooked } = await hook(input, `r { type = ${type}, ${selector} }`);
    expect(namesOf(hooked)).toEqual([expect.stringContaining(method)]);
    const code = await codeOf(output);
    expect([holds(await codeOf(input), SIGNS[type]), holds(code, SIGNS[type])]).toEqual([false, true]);
    for (const [name, bytes] of code.filter(([each]) => each.endsWith('.class')))
      expect(() => new javaClassTools.JavaClassFileReader().read(bytes), name).not.toThrow();

    const again = await faultsOf(hook(output, `r { type = ${type}, ${selector} }`, { strict: true }));
    expect(codesOf(again)[0]).toMatch(/^already-/);
  });
});
