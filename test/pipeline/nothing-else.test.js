// The promise that a hook which only passes on changes nothing. `npm run suites` runs all of the libraries' tests.
import { expect, test } from 'vitest';
import { linesOf } from '../tools/back-ends.js';
import { hooksJar, PASSING_ON } from '../tools/common-hooks.js';
import { scratch } from '../tools/files.js';
import { QUICK_JVM } from '../tools/java-tools.js';
import { succeed } from '../tools/machine.js';
import { hook } from '../tools/product.js';
import { springApp } from '../tools/spring.js';
import { newlyFailing } from '../tools/suites.js';

const ACTIONS = Object.keys(PASSING_ON);

test.each(ACTIONS)(
  "under %s, no test of Commons Lang's reflection, builders and exceptions newly fails",
  async (action) => {
    const { tests, hooked, failing } = await newlyFailing(
      'lang',
      action,
      'reflect|builder|exception|ClassUtils|Serialization',
    );
    expect(failing).toEqual([]);
    expect(Math.min(tests, hooked)).toBeGreaterThan(800);
  },
);

test.each(ACTIONS)('under %s, a Spring Boot app keeps its proxies, its aspect and its JSON', async (action) => {
  const rule = `app { ${PASSING_ON[action]}, packageId = [shop, com.fasterxml.jackson.core] }`;
  const { output, hooked } = await hook(await springApp(), rule, { hooks: [await hooksJar()] });
  expect(hooked.filter((each) => each.class.startsWith('shop.')).length).toBeGreaterThan(8);
  const flags = [...QUICK_JVM, `-Dmethodhook.record=${scratch('app.rec')}`];
  expect(linesOf(await succeed('java', [...flags, '-jar', output]))).toEqual([
    'till opens',
    'heard of tea',
    'checked tea',
    'looked up tea',
    '[{"item":"tea","n":2,"notes":["hot"]},{"total":12}]',
  ]);
});
