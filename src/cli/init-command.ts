// The command "init".

import { lstatSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Diagnostic, fault } from '../errors/diagnostic.js';
import { fileFault, systemCode } from '../errors/system.js';
import { printDiagnostics } from './diagnostics.js';
import { readPresets } from './presets.js';
import { type AppFacts, factsOf, starterConfig } from './starter.js';
import { plain, print } from './terminal.js';

export interface InitFlags {
  output: string;
  preset?: string[];
  mapping?: string;
}

const DEBUGGABLE = `
# adb can fetch the recording only from a debuggable app. Android runs such an app more slowly.
fetchable { type = manifest, debuggable = true }
`;

const ANDROID_LOG = /android\.util\.Log\.d\("\w+", /g;

const UNKNOWN_APP: AppFacts = {
  packageId: undefined,
  hasActivities: true,
  hasManifest: false,
  isForAndroid: true,
  looksMinified: false,
  warnings: [],
};

const MINIFIED: Diagnostic = {
  code: 'mapping',
  message: 'the app looks minified, so a rule finds little under the names of its source',
  hint: 'Give the mapping.txt of this build with --mapping, to init and to instrument.',
};

export async function runInit(
  input: string | undefined,
  { output, preset: presetNames, mapping }: InitFlags,
): Promise<void> {
  const preset = presetNames && readPresets(presetNames.flatMap((name) => name.split(',')));
  const facts = input === undefined ? UNKNOWN_APP : await factsOf(input, mapping);
  const config = preset
    ? fitted(preset.config, facts, input === undefined ? 'org.example' : '*')
    : starterConfig(facts);
  const sources = [...(preset?.sources ?? [])].map(([name, text]): [string, string] => [
    join(dirname(output), 'hooks', name),
    facts.isForAndroid ? text : text.replace(ANDROID_LOG, 'System.err.println('),
  ]);
  // An earlier preset may have brought a class that this one needs too.
  const files = new Map([[output, config], ...sources.filter(([path, text]) => !holds(path, text))]);
  writeNew(files);

  const needsMapping = facts.looksMinified && mapping === undefined;
  printDiagnostics('warning', needsMapping ? [{ ...MINIFIED, file: input }] : facts.warnings);
  const words = ['methodhook', 'instrument', input ?? 'app.apk', '-c', output];
  if (mapping !== undefined) words.push('--mapping', mapping);
  if (sources.length > 0) words.push('--hooks', join(dirname(output), 'hooks'));
  print([
    ...[...files.keys()].map((path) => `Wrote ${plain(path)}`),
    'Next:',
    `  ${plain(words.map(quoted).join(' '))}`,
  ]);
}

function fitted(config: string, { packageId, hasManifest }: AppFacts, otherwise: string): string {
  const records = hasManifest && /^\s*type = (?:record|cover)$/m.test(config);
  return config.replaceAll('"org.example"', `"${packageId ?? otherwise}"`) + (records ? DEBUGGABLE : '');
}

function holds(path: string, text: string): boolean {
  try {
    return statSync(path).size === Buffer.byteLength(text) && readFileSync(path, 'utf8') === text;
  } catch {
    // Writing it will name the cause.
    return false;
  }
}

/** Writes all of them or none. */
function writeNew(files: ReadonlyMap<string, string>): void {
  const written: string[] = [];
  for (const [file, text] of files) {
    try {
      mkdirSync(dirname(file), { recursive: true });
      if (!lstatSync(file, { throwIfNoEntry: false })) written.push(file);
      writeFileSync(file, text, { flag: 'wx' });
    } catch (error) {
      if (systemCode(error) === 'EEXIST' && written.at(-1) === file) written.pop();
      for (const each of written) rmSync(each, { force: true });
      if (systemCode(error) !== 'EEXIST') throw fileFault(error, 'write', file);
      throw fault('exists', 'this file exists, and init never overwrites one', {
        file,
        hint: 'Move it away, or choose another place with --output.',
      });
    }
  }
}

/** So that the command can be pasted into a shell. */
function quoted(word: string): string {
  if (/^[\w@+=:,./-]+$/.test(word)) return word;
  return process.platform === 'win32' ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;
}
