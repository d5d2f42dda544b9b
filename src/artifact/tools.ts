// Starts the user's own compilers and d8. Nothing else in methodhook starts another program.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { joined } from '../bytes/source.js';
import { fileFault } from '../errors/system.js';
import { stored } from '../zip/deflate.js';
import { newHeader } from '../zip/entry.js';
import { layOutZip, partsOf } from '../zip/write.js';
import { jdkTool } from './sdk.js';

/** Gives the lines that it printed if it fails, without a stack trace. */
export async function failureOf(
  command: string,
  args: readonly string[],
  signal: AbortSignal,
): Promise<string[] | undefined> {
  // A launcher script needs a java, which may be only in Android Studio.
  const java = jdkTool('java');
  const PATH = [process.env.PATH ?? [], java ? dirname(java) : []].flat().join(delimiter);
  try {
    await promisify(execFile)(command, args, { signal, maxBuffer: 1 << 26, env: { ...process.env, PATH } });
    return undefined;
  } catch (error) {
    signal.throwIfAborted();
    const { stderr, message } = error as Error & { stderr?: string };
    return (stderr || message)
      .split(/\r?\n/)
      .filter((line) => line.trim() && !/^\s+(?:at \S+\(.*\)$|\.\.\. \d)/.test(line));
  }
}

export async function inWorkFolder<T>(signal: AbortSignal, use: (folder: string) => Promise<T>): Promise<T> {
  let work: string | undefined;
  try {
    work = mkdtempSync(join(tmpdir(), 'methodhook-'));
    return await use(work);
  } catch (error) {
    throw signal.aborted ? error : fileFault(error, 'write', work ?? tmpdir());
  } finally {
    if (work) rmSync(work, { recursive: true, force: true });
  }
}

/** Takes class files by the names of their classes, and gives the path. */
export function writeJar(path: string, classes: Iterable<readonly [string, Buffer]>): string {
  const entries = [...classes].map(([className, bytes]) => {
    const name = `${className}.class`;
    return { name, file: path, header: newHeader(name), content: stored(bytes) };
  });
  writeFileSync(path, joined(partsOf(layOutZip({ file: path, entries }))));
  return path;
}
