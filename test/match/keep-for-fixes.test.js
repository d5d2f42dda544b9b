import { expect, test } from 'vitest';
import { scratch } from '../tools/files.js';
import { methodhook } from '../tools/product.js';

const ruleFor = (classes) =>
  `-keep,allowobfuscation class !**.R,!**.R$*,${classes} { <init>(...); <fields>; !private <methods>; }`;

test.each([
  ['type = patchable, packageId = a.b, exclude = "a.b.gen.**"', true, ['!a.b.gen.**,a.b.**']],
  ['type = patchable, exactClass = a.Outer.Inner', true, ['a.Outer$Inner,a.Outer$Inner$*']],
  ['type = patchable, superClass = a.Base', true, ['** extends a.Base']],
  ['type = patchable, class = "*", exclude = "a.**"', true, []],
  ['type = log, exactClass = a.B, methods = c', false, []],
])('check gives the keep rules of %s', async (rule, isPatchable, classes) => {
  const { stdout } = await methodhook(['check', '--json', '-c', scratch('hook.conf', `rule { ${rule} }`)]);
  expect(JSON.parse(stdout)).toMatchObject({ isPatchable, keepRules: classes.map(ruleFor) });
});
