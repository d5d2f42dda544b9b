// The file of --keep-rules: all that R8 has to keep, so that one more build gives a run without warnings about it.

import { existsSync } from 'node:fs';
import { crc32 } from 'node:zlib';
import type { OutputFile } from '../artifact/output.js';
import { readBounded } from '../bytes/source.js';
import { type Diagnostic, fault } from '../errors/diagnostic.js';
import { LIMITS } from '../errors/limits.js';
import { keepInPlace } from '../match/keep-selection.js';
import { keepForWholeCalls } from '../plan/suspend.js';
import { internalNames } from '../rules/patterns.js';
import { hooksOf, type Rule } from '../rules/rule.js';
import { keepRule, type Program } from '../source/index.js';
import { checkOutput } from './paths.js';

const SECOND_PART = '# These hold in place what the rules select and call, so that the next build needs no more.';

export class KeepRulesFile {
  private readonly path: string;
  private run: { readonly rules: readonly Rule[]; readonly program: Program } | undefined = undefined;

  /** `needed` are the other paths of the run. */
  constructor(path: string, needed: readonly (string | undefined)[]) {
    checkOutput(path, needed);
    const present = existsSync(path) ? readBounded(path, LIMITS.mappingBytes).toString().replaceAll('\r\n', '\n') : '';
    // The flag reads as if it took the project's proguard-rules.pro.
    if (present !== '' && present !== withHeader(present.slice(present.indexOf('\n') + 1)))
      throw fault('usage', 'this file has content that methodhook did not write, and --keep-rules would replace it', {
        file: path,
        hint: 'Give the path of a new file, and copy its rules into your own.',
      });
    this.path = path;
  }

  /** Call it as soon as the program is known, since a later step may fail. */
  isAbout(rules: readonly Rule[], program: Program): void {
    this.run = { rules, program };
  }

  /** The file is empty if no diagnostic calls for a rule. */
  render(diagnostics: readonly Diagnostic[]): { rules: string[]; file: OutputFile } {
    const asked = new Set(diagnostics.flatMap(({ keepRules }) => keepRules ?? []));
    const more = new Set(asked.size > 0 ? this.precautions().filter((rule) => !asked.has(rule)) : []);
    const lines = [...asked];
    if (more.size > 0) lines.push('', SECOND_PART, ...more);
    const text = lines.length > 0 ? withHeader(`${lines.join('\n')}\n`) : '';
    return { rules: [...asked, ...more], file: { path: this.path, content: { pieces: [Buffer.from(text)] } } };
  }

  private precautions(): string[] {
    if (!this.run) return [];
    const { rules, program } = this.run;
    return rules
      .filter(({ type }) => !type?.meansCompiledCode)
      .flatMap((rule) => [
        ...keepInPlace(rule.selector, program),
        ...keepHooks(rule, program),
        ...keepForWholeCalls(rule, program),
      ]);
  }
}

/** The checksum shows the next run that nobody has added to the file. */
function withHeader(rules: string): string {
  const checksum = crc32(rules).toString(16);
  return `# Written by methodhook (${checksum}). Copy these rules into your own, since the next run replaces this file.\n${rules}`;
}

/** For the hooks that are part of the app. */
function keepHooks(rule: Rule, { names }: Program): string[] {
  return hooksOf(rule).flatMap(({ owner: written, name }) => {
    const owner = internalNames(written).find((each) => names.knowsClass(each));
    return owner ? keepRule({ owner, name }) : [];
  });
}
