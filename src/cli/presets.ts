// The recipes that `init --preset` starts from.
import { readdirSync, readFileSync } from 'node:fs';
import { packageFile } from '../bytes/data-files.js';
import { fault } from '../errors/diagnostic.js';
import { didYouMean, nearest } from '../errors/suggest.js';

export interface Preset {
  readonly config: string;
  /** By file name. */
  readonly sources: ReadonlyMap<string, string>;
}

const CONFIGS = ['configs', 'recipes'];
const SOURCES = ['samples', 'recipes', 'hooks'];
const INCLUDE = /^include "(.+)"\r?\n/gm;
const COMMENT_OR_TEXT = /\/\/.*|\/\*[\s\S]*?\*\/|"(?:\\.|[^"\\\n])*"/g;

const read = (folder: readonly string[], file: string): string => readFileSync(packageFile(...folder, file), 'utf8');

function namesIn(folder: readonly string[], extension: string): string[] {
  return readdirSync(packageFile(...folder))
    .filter((file) => file.endsWith(extension))
    .map((file) => file.slice(0, -extension.length))
    .sort();
}

export function presetNames(): string[] {
  return namesIn(CONFIGS, '.conf');
}

/** Several presets become one config, which has the parts that they share once, at its end. */
export function readPresets(wanted: readonly string[]): Preset {
  const names = presetNames();
  const unknown = wanted.find((name) => !names.includes(name));
  if (unknown !== undefined)
    throw fault('usage', `there is no preset ${unknown}`, {
      hint: didYouMean(nearest(unknown, names)) ?? `Choose from: ${names.join(', ')}.`,
    });
  const texts = [...new Set(wanted)].map((name) => read(CONFIGS, `${name}.conf`));
  const parts = new Set(texts.flatMap((text) => [...text.matchAll(INCLUDE)].map(([, file]) => file!)));
  const config = [...texts, ...[...parts].map((file) => read(CONFIGS, file))]
    .map((text) => `${text.replace(INCLUDE, '').trimEnd()}\n`)
    .join('\n');
  return { config, sources: sourcesFor(config) };
}

/** The classes that the rules name, and those that they use. */
function sourcesFor(config: string): Map<string, string> {
  const classes = namesIn(SOURCES, '.java');
  const used = new Set(classes.filter((name) => new RegExp(`"hooks\\.${name}[."]`).test(config)));
  const sources = new Map<string, string>();
  // A Set's iterator also visits what is added on the way.
  for (const name of used) {
    const source = read(SOURCES, `${name}.java`);
    sources.set(`${name}.java`, source);
    const words = new Set(source.replace(COMMENT_OR_TEXT, ' ').match(/\b[A-Z]\w*/g));
    for (const other of classes) if (words.has(other)) used.add(other);
  }
  return sources;
}
