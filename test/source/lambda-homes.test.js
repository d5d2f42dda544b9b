// Lambdas with the same kind of name belong to the function that makes them. The corpus has the cases that R8 keeps apart.
import { expect, test } from 'vitest';
import { onBackEnds } from '../tools/back-ends.js';
import { kotlinc } from '../tools/compile.js';
import { once } from '../tools/files.js';
import { find } from '../tools/product.js';

const jar = once(() =>
  kotlinc({
    'Model.kt': `class Model {
      fun sort(by: Int) = listOf(1, 2).sortedBy { Math.abs(it) }
      fun sort(by: String) = listOf(1, 2).sortedBy { Math.negateExact(it) }
      val name = lazy { System.nanoTime() }
      fun name() = lazy { System.currentTimeMillis() }
    }`,
  }),
);

onBackEnds('insideLambdas', (backEnd) => {
  const input = once(async () => backEnd.build(await jar()));

  test.each([
    ['sort(int)', 'abs'],
    ['name', 'currentTimeMillis'],
    ['<init>', 'nanoTime'],
  ])('on %s finds only %s', async (methods, callee) => {
    const calls = ['abs', 'negateExact', 'nanoTime', 'currentTimeMillis'];
    const found = await find({ input: await input(), exactClass: 'Model', methods, insideLambdas: true, calls });
    const callees = JSON.stringify(found.methods);
    expect(calls.filter((name) => callees.includes(name))).toEqual([callee]);
  });
});
