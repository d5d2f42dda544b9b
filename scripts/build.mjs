// Bundles src/ into dist/. One CommonJS file starts several times faster than a tree of modules.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';

const root = join(import.meta.dirname, '..');

rmSync(join(root, 'dist'), { recursive: true, force: true });
await build({
  absWorkingDir: root,
  entryPoints: {
    cli: 'src/cli/main.ts',
    index: 'src/index.ts',
    'deflate-worker': 'src/zip/deflate-worker.ts',
    'delta-worker': 'src/delta/check-worker.ts',
  },
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  bundle: true,
  // Names stay, for stack traces and profiles.
  minifyWhitespace: true,
  lineLimit: 200,
  packages: 'external',
  platform: 'node',
  target: 'node20',
  define: { 'import.meta.dirname': '__dirname' },
  logLevel: 'warning',
});

await build({
  absWorkingDir: root,
  entryPoints: ['page', 'viewer', 'changes'].flatMap((page) =>
    ['page.js', 'page.css', 'body.html'].map((name) => `src/report/${page}/${name}`),
  ),
  outdir: 'dist/report',
  loader: { '.html': 'copy' },
  bundle: true,
  minify: true,
  logLevel: 'warning',
});

// The compiler declares every file, but users need only what the entry point leads to.
execFileSync(process.execPath, [join(root, 'node_modules/typescript/bin/tsc')], { cwd: root, stdio: 'inherit' });
const types = join(root, 'dist/types');
const needed = new Set([join(types, 'index.d.ts')]);
for (const file of needed) {
  for (const [, path] of readFileSync(file, 'utf8').matchAll(/from '(\..*)\.js'/g))
    needed.add(join(dirname(file), `${path}.d.ts`));
}
for (const entry of readdirSync(types, { recursive: true })) {
  const path = join(types, entry);
  if (![...needed].some((file) => file.startsWith(path))) rmSync(path, { recursive: true, force: true });
}
