// Pages in Chromium.
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { expect } from 'vitest';
import { onPath } from './machine.js';

let browser;

/** Test files share this module, so the next one starts a new browser. */
export async function closeBrowser() {
  await browser?.close();
  browser = undefined;
}

/** The page has to load nothing else, and to log nothing. */
export async function open(file) {
  browser ??= await chromium.launch({ executablePath: onPath('chromium') });
  const page = await browser.newPage();
  const [requests, errors] = [[], []];
  page.on('request', (request) => requests.push(request.url()));
  page.on('pageerror', (error) => errors.push(error.message));
  page.on('console', (message) => errors.push(message.text()));
  await page.goto(pathToFileURL(file).href);
  expect({ requests: requests.length, errors }).toEqual({ requests: 1, errors: [] });
  return page;
}
