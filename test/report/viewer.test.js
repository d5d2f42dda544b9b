// A recording's page, in Chromium.
import { readFileSync } from 'node:fs';
import { afterAll, expect, test } from 'vitest';
import { debianDescribe } from '../tools/back-ends.js';
import { closeBrowser, open } from '../tools/browser.js';
import { scratch } from '../tools/files.js';
import { view } from '../tools/product.js';
import { sampleRecording } from '../tools/recordings.js';

async function pageOf(input) {
  const output = scratch('page.html');
  await view({ input, output });
  return open(output);
}

debianDescribe("a recording's page", () => {
  afterAll(closeBrowser);

  test('has a timeline that zooms, a flame graph, a table that sorts, and coverage', async () => {
    const page = await pageOf(await sampleRecording());
    expect(await page.textContent('#totals')).toBe('15,789 calls on 9 threads. 3 of 6 hooked methods ran');
    const picture = () => page.locator('#timeline canvas').evaluate((canvas) => canvas.toDataURL());
    await page.hover('#timeline canvas');
    const whole = await picture();
    await page.mouse.wheel(0, -500);
    await expect.poll(picture).not.toBe(whole);

    const flame = page.locator('#flame canvas');
    const tips = [];
    for (const x of [1, (await flame.boundingBox()).width - 2]) {
      await flame.hover({ position: { x, y: 25 } });
      tips.push(await page.textContent('#tip'));
    }
    expect(tips[0]).toMatch(/^Main\.fib\(int\)->int\n[\d.]+ .s in 8 calls$/);

    const firstRow = () => page.locator('#methods tbody tr').first().locator('td').allTextContents();
    await page.click('[data-key=calls]');
    expect((await firstRow()).slice(0, 2)).toEqual(['Main.fib(int)->int', '15,787']);
    await page.click('[data-key=calls]');
    expect((await firstRow())[1]).toBe('1');

    await page.click('#coverage summary');
    await page.click('#coverage details details summary');
    await expect
      .poll(() => page.locator('#coverage .skipped').allTextContents())
      .toContain('unused()->void: never ran');
  });

  test('keeps names as text', async () => {
    const text = readFileSync(await sampleRecording(), 'latin1').replace('fib(int)->int', '</script><img');
    const page = await pageOf(scratch('a.rec', Buffer.from(text, 'latin1')));
    expect(await page.locator('#methods td.code').allTextContents()).toContain('Main.</script><img');
  });
});
