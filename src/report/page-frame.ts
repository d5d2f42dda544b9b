// One page that needs nothing else. Its script builds the content from data, and only ever as text.
import { hash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { packageFile } from '../bytes/data-files.js';
import { escapeUnit } from './json.js';

/** `folder` is beside this file, and is built into dist/report. */
export function framePage(folder: string, title: string, data: object): string {
  // A checkout on Windows may have changed the line endings, which browsers change back before they hash.
  const [body, style, script] = ['body.html', 'page.css', 'page.js'].map((name) =>
    readFileSync(packageFile('dist', 'report', folder, name), 'utf8').replaceAll('\r', ''),
  );
  const allow = (text = ''): string => `'sha256-${hash('sha256', text, 'base64')}'`;
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src ${allow(style)}; script-src ${allow(script)}">
<title>${title}</title>
<style>${style}</style>
${body}<script type="application/json" id="data">${JSON.stringify(data).replace(/</g, escapeUnit)}</script>
<script>${script}</script>
</html>
`;
}
