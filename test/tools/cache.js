// The folder outside the project in which the tools of the tests are kept.
import { hash } from 'node:crypto';
import { existsSync, mkdtempSync, renameSync, rmSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

const CACHE =
  process.env.METHODHOOK_TEST_TOOLS ??
  join(process.env.XDG_CACHE_HOME ?? join(homedir(), '.cache'), 'methodhook-test-tools');

/** A file in the cache. */
export const tool = (...path) => join(CACHE, ...path);

/** A name such as `shop-3fa81c0d92e4`, which changes with the inputs. They may be anything that JSON can hold. */
export const keyedName = (prefix, ...inputs) => `${prefix}-${hash('sha256', JSON.stringify(inputs)).slice(0, 12)}`;

function startWork(name) {
  console.error(`Preparing ${name}`);
  return mkdtempSync(tool('work-'));
}

/** Another process may have made the same thing in the meantime, and then that one stays. */
function keep(made, name) {
  if (!existsSync(tool(name))) renameSync(made, tool(name));
}

/** `make` gets an empty folder, and returns the path of what it made there. */
export function provide(name, make) {
  if (existsSync(tool(name))) return;
  const work = startWork(name);
  try {
    keep(make(work), name);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}

/** As `provide`, for a `make` that returns a promise. */
export async function provideAsync(name, make) {
  if (existsSync(tool(name))) return;
  const work = startWork(name);
  try {
    keep(await make(work), name);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
}
