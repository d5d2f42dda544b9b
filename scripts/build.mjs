// Bundles src/ into dist/. One CommonJS file starts several times faster than a tree of modules.
import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { build } from 'esbuild';

const root = join(import.meta.dirname, '..');

rmSync(join(root, 'dist'), { recursive: true, force: true });
const forNode = {
  absWorkingDir: root,
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  bundle: true,
  // Names stay, for stack traces and profiles.
  minifyWhitespace: true,
  lineLimit: 200,
  platform: 'node',
  target: 'node20',
  // The cached script has no loader for import().
  supported: { 'dynamic-import': false },
  define: { 'import.meta.dirname': '__dirname' },
  logLevel: 'warning',
};
await build({
  ...forNode,
  entryPoints: {
    start: 'src/cli/start.ts',
    index: 'src/index.ts',
    'deflate-worker': 'src/zip/deflate-worker.ts',
    'delta-worker': 'src/delta/check-worker.ts',
  },
  packages: 'external',
});

// What each run needs goes into the cached script.
const { dependencies } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
await build({
  ...forNode,
  entryPoints: { cli: 'src/cli/main.ts' },
  external: Object.keys(dependencies),
  footer: { js: `/* commander: ${readFileSync(join(root, 'node_modules/commander/LICENSE'), 'utf8')}*/` },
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
// Later versions add codes, so to users a code is any string.
writeFileSync(join(types, 'errors/codes.d.ts'), 'export type DiagnosticCode = string;\n');
const needed = new Set([join(types, 'index.d.ts')]);
for (const file of needed) {
  for (const [, path] of readFileSync(file, 'utf8').matchAll(/from '(\..*)\.js'/g))
    needed.add(join(dirname(file), `${path}.d.ts`));
}
for (const entry of readdirSync(types, { recursive: true })) {
  const path = join(types, entry);
  if (![...needed].some((file) => file.startsWith(path))) rmSync(path, { recursive: true, force: true });
}
