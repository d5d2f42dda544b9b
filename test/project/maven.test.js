import { readFileSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { folderWith } from '../tools/files.js';
import { fromMaven } from '../tools/maven.js';

test("the set-up takes from Google's repository what Central refuses", () => {
  onTestFinished(() => rmSync(join(homedir(), '.m2/repository/methodhook-test'), { recursive: true, force: true }));
  const google = folderWith({ 'methodhook-test/only-there/1/only-there-1.jar': 'from Google' });
  const mirror = (id, folder) =>
    `<mirror><id>${id}</id><mirrorOf>${id}</mirrorOf><url>${pathToFileURL(folder)}</url></mirror>`;
  const work = folderWith({
    '.mvn/maven.config': '--settings=settings.xml',
    // The set-up has fetched Maven's own plugins before.
    'settings.xml': `<settings><mirrors>${mirror('central', folderWith())}${mirror('google', google)}</mirrors></settings>`,
  });
  expect(readFileSync(fromMaven('methodhook-test:only-there:1', work), 'utf8')).toBe('from Google');
});
