import { expect, test } from 'vitest';
import { fixLibrary, gsonRelease } from '../tools/gson.js';

test('a fix takes one published release of Gson to the next', async () => {
  const { printed, before, expected } = await fixLibrary(gsonRelease('2.12.1'), gsonRelease('2.13.0'));
  expect(printed).toEqual(expected);
  expect(before).not.toEqual(expected);
});
