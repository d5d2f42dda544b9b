// What a compiled name means in the source. The corpus shows the same through the real compilers.
import { expect, test } from 'vitest';
import { keyOfSite } from '../../src/model/program.ts';
import {
  beforeKotlinc,
  functionOfDefaults,
  isLambdaOfInlineCall,
  withoutHiddenParameters,
} from '../../src/source/kotlinc.ts';
import { inferPlacement } from '../../src/source/r8-parameters.ts';
import { siteOfAccess } from '../../src/source/uses.ts';
import { keyOfWritten } from '../../src/source/written.ts';

/** From `a/Cart.add(I)V`. */
function method(text) {
  const [, owner, name, descriptor] = /^(.*)\.(.*)(\(.*)$/.exec(text);
  return { owner, name, descriptor };
}
const textOf = ({ owner, name, descriptor }) => `${owner}.${name}${descriptor}`;

test.each([
  ['a/Cart.add$app_release(I)V', 'a/Cart.add(I)V'],
  ['a/Meters.plus-impl(II)I', 'a/Meters.plus(I)I'],
  ['a/Shape$DefaultImpls.area(La/Shape;)D', 'a/Shape.area()D'],
  ['a/Repo.load$suspendImpl(La/Repo;I)V', 'a/Repo.load(I)V'],
  ['a/Tests.adds-nothing()V', 'a/Tests.adds-nothing()V'],
  ['a/Cart.add$default(La/Cart;IILjava/lang/Object;)V', 'a/Cart.add$default(La/Cart;IILjava/lang/Object;)V'],
])("kotlinc's %s is %s", (compiled, written) => {
  const facts = { isValueClass: () => false, mayBeInternal: () => false };
  expect(textOf(beforeKotlinc(method(compiled), facts))).toBe(written);
});

test.each([
  ['a/Cart.add$default(La/Cart;JILjava/lang/Object;)V', 'a/Cart.add(J)V', true],
  ['a/UtilKt.pad$default(JILjava/lang/Object;)V', 'a/UtilKt.pad(J)V', false],
])('%s fills in the defaults of %s', (compiled, written, hasReceiver) => {
  expect(functionOfDefaults(method(compiled))).toEqual({ ...method(written), hasReceiver });
});

test.each([
  ['(ILkotlin/coroutines/Continuation;)Ljava/lang/Object;', '(I)Ljava/lang/Object;'],
  ['(JLandroidx/compose/runtime/Composer;II)V', '(J)V'],
  ['(Lkotlin/coroutines/Continuation;J)V', undefined],
])('the author of %s wrote %s', (descriptor, written) => {
  expect(withoutHiddenParameters(descriptor)).toBe(written);
});

test.each([
  ['a/Repo$load$$inlined$sortedBy$1', true],
  ['a/Repo$save$$inlined$sortedBy$1', false],
  ['a/Repo$load$1', false],
])('a frame of load in %s is the lambda of an inline call: %s', (owner, expected) => {
  expect(isLambdaOfInlineCall(method('a/Repo.load()V'), method(`${owner}.compare()I`))).toBe(expected);
});

test.each([
  ['f(IJ)V', '(JI)V', [2, 1]],
  ['f(IJ)V', '(J)V', [undefined, 1]],
  ['f(II)V', '(I)V', [undefined, undefined]],
])('R8 turned %s into %s, so its arguments are at %j', (source, descriptor, args) => {
  const residual = { descriptor, isStatic: false, sharesReceiver: true };
  expect(inferPlacement(method(`a/B.${source}`), residual, (from, to) => from === to).args).toEqual(args);
});

test('a read of a field and a call of a method with its name are two sites', () => {
  const read = siteOfAccess({
    at: 0,
    field: { owner: 'a/B', name: 'size', descriptor: 'I' },
    isStatic: false,
    writes: false,
  });
  expect(keyOfSite(read)).not.toBe(keyOfSite({ dispatch: read.dispatch, target: method('a/B.size()I') }));
});

test('overloads whose parameters differ only in their package are two methods', () => {
  expect(keyOfWritten(method('a/B.put(La/Key;)V'))).not.toBe(keyOfWritten(method('a/B.put(Lb/Key;)V')));
});
