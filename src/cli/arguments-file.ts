// `methodhook @FILE` takes its first arguments from a file, since a build's class path outgrows a command line.
import { readBounded } from '../bytes/source.js';
import { decodeText } from '../bytes/text.js';
import { LIMITS } from '../errors/limits.js';

/** Takes and gives a list like `process.argv`. Each line is one argument, as it stands. */
export function withArgumentsFile(argv: readonly string[]): readonly string[] {
  const [node, script, first, ...rest] = argv;
  if (!first?.startsWith('@')) return argv;
  const lines = decodeText(readBounded(first.slice(1), LIMITS.configBytes)).split(/\r?\n/);
  return [node!, script!, ...lines.filter(Boolean), ...rest];
}
