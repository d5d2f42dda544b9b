// Installs the package outside the checkout, as a user would.
import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { folderWith } from './files.js';
import { ROOT, succeed } from './machine.js';

/** Packing builds again, which must not happen under the feet of other tests. */
export async function copyOfCheckout() {
  const copy = folderWith();
  const files = await succeed('git', ['ls-files', '-z', '--cached', '--others', '--exclude-standard'], { cwd: ROOT });
  for (const file of files.split('\0'))
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(copy, file));
  return copy;
}

export async function pack() {
  const copy = await copyOfCheckout();
  symlinkSync(join(ROOT, 'node_modules'), join(copy, 'node_modules'));
  const [{ filename, files }] = JSON.parse(await succeed('npm', ['pack', '--json'], { cwd: copy }));
  return { tarball: join(copy, filename), files: files.map(({ path }) => path) };
}

/** Gives the path of the installed command. */
export async function install(spec) {
  const project = folderWith({ 'package.json': '{}' });
  const NODE_EXTRA_CA_CERTS = process.env.METHODHOOK_TEST_CERTIFICATES ?? process.env.NODE_EXTRA_CA_CERTS;
  await succeed('npm', ['install', '--no-audit', '--no-fund', '--prefer-offline', spec], {
    cwd: project,
    env: { NODE_EXTRA_CA_CERTS },
  });
  return join(project, 'node_modules/.bin/methodhook');
}

export const installPacked = async () => install((await pack()).tarball);
