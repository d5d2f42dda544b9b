// In Chromium.

import { afterAll, expect, test } from 'vitest';
import { toHtml } from '../../src/report/html.js';
import { debianDescribe } from '../tools/back-ends.js';
import { closeBrowser, open } from '../tools/browser.js';
import { scratch } from '../tools/files.js';
import { hook, SAMPLE_JAR } from '../tools/product.js';
import { tool } from '../tools/setup.js';

debianDescribe('the HTML report', () => {
  afterAll(closeBrowser);

  test('lists edits, as text', async () => {
    const report = scratch('report.html');
    const rules = 'name { type = resource, resource = "string/app_name", qualifiers = "", value = "<b>Staging" }';
    await hook(tool('settings.apk'), rules, { report, dryRun: true });
    expect(await (await open(report)).locator('#edits li').allTextContents()).toEqual([
      'name: string/app_name is <b>Staging',
    ]);
  });

  test('of over 100,000 methods has totals, a chart, and a table that shows only a page of what is searched', async () => {
    const report = scratch('report.html');
    const { hooked, skipped } = await hook(tool('bundletool.jar'), 'all { class = "*", methods = [], type = trace }', {
      report,
      dryRun: true,
    });
    const figure = (count) => count.toLocaleString('en');
    expect(hooked.length).toBeGreaterThan(100_000);
    const page = await open(report);
    const rows = page.locator('#methods tbody tr');
    expect(await page.locator('#rules td').allTextContents()).toEqual([
      'all',
      figure(hooked.length),
      figure(skipped.length),
    ]);
    const bars = await page.locator('.bar').evaluateAll((all) => all.map((bar) => bar.offsetWidth));
    expect(bars).toHaveLength(12);
    expect(bars[0]).toBeGreaterThan(bars[11]);
    expect(await rows.count()).toBe(200);
    await page.click('#more');
    expect(await rows.count()).toBe(400);

    await page.fill('#search', 'r8.D8.MAIN( hooked');
    expect(await rows.locator('td').allTextContents()).toEqual([
      'com.android.tools.r8.D8',
      'main(String[])->void',
      'all',
      expect.stringMatching(/^hooked, id \d+$/),
    ]);
    await page.fill('#search', '');
    await page.selectOption('#status', 'skipped');
    expect(await page.textContent('#count')).toBe(`200 of ${figure(skipped.length)} shown`);
    expect(await rows.first().textContent()).toContain('skipped: it is abstract');
  });

  test('shows each site with its line', async () => {
    const report = scratch('report.html');
    await hook(SAMPLE_JAR, 'r { reads = java.lang.System.out, methods = main, type = log }', { report, dryRun: true });
    expect(await (await open(report)).locator('.site').first().textContent()).toMatch(
      /^reads java.lang.System.out, line \d+$/,
    );
  });

  test('keeps names as text', async () => {
    const name = '</script><!--<script><img src=x onerror=alert(1)>"\'&amp;';
    const row = { rule: name, class: `${name}.A`, method: name };
    const report = {
      version: 1,
      rules: [{ name, hooked: 1, skipped: 1 }],
      hooked: [{ ...row, id: 0 }],
      skipped: [{ ...row, reason: name }],
      warnings: [{ code: 'x', message: name }],
    };
    const page = await open(scratch('report.html', toHtml(report, name)));
    for (const selector of ['#title', '#rules td', '#chart span', '#warnings li', '#methods td:nth-child(2)'])
      expect(await page.locator(selector).first().textContent()).toBe(name);
    expect(await page.locator('img').count()).toBe(0);
  });
});
