import { defineConfig } from 'vitest/config';
import all from './vitest.config.js';

/** The tests that need only Node. */
const QUICK = [
  'hocon/*',
  'rules/*',
  'features/*',
  'source/names',
  'cli/code-cache',
  'project/structure',
  'project/diagnostics',
];

export default defineConfig({
  test: {
    ...all.test,
    include: QUICK.map((name) => `test/${name}.test.js`),
    globalSetup: 'test/tools/quick-setup.js',
  },
});
