// Starts the command line from V8's code cache, which saves parsing and compiling it in each run.
import { mkdirSync, readdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { homedir } from 'node:os';
import { isAbsolute, join } from 'node:path';
import { Script } from 'node:vm';
import { crc32 } from 'node:zlib';
import { setEngineFlags } from './engine.js';

const CHECK_BYTES = 4;
const MOST_FILES = 40;

/** Nothing where the user has turned it off, or has no home. */
function cacheFolder(): string | undefined {
  const { METHODHOOK_NO_CACHE, XDG_CACHE_HOME, LOCALAPPDATA } = process.env;
  if (METHODHOOK_NO_CACHE) return undefined;
  const own =
    process.platform === 'darwin'
      ? join(homedir(), 'Library/Caches')
      : process.platform === 'win32'
        ? LOCALAPPDATA
        : undefined;
  const base = XDG_CACHE_HOME || own || join(homedir(), '.cache');
  return isAbsolute(base) ? join(base, 'methodhook') : undefined;
}

/** V8 checks its version and its flags, but not the content, and the content is code. */
function readCache(file: string): Buffer | undefined {
  const { uid, mode } = statSync(file);
  if (process.getuid && (uid !== process.getuid() || mode & 0o022)) return undefined;
  const bytes = readFileSync(file);
  const data = bytes.subarray(CHECK_BYTES);
  return bytes.readUInt32LE() === crc32(data) ? data : undefined;
}

function writeCache(folder: string, file: string, data: Buffer): void {
  mkdirSync(folder, { recursive: true, mode: 0o700 });
  const others = readdirSync(folder).filter((name) => /\.v8(?:$|\.)/.test(name));
  for (const name of others.length > MOST_FILES ? others : []) rmSync(join(folder, name), { force: true });
  const bytes = Buffer.concat([Buffer.alloc(CHECK_BYTES), data]);
  bytes.writeUInt32LE(crc32(data));
  const temporary = `${file}.${process.pid}`;
  try {
    writeFileSync(temporary, bytes, { mode: 0o600 });
    renameSync(temporary, file);
  } finally {
    rmSync(temporary, { force: true });
  }
}

/** The cache changes nothing but the time, so no failure of it counts. */
function quietly<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

export function start(): void {
  const [command = '', input = ''] = process.argv.slice(2);
  const hasMapping = process.argv.some((arg) => /^--mapping(?:=|$)/.test(arg));
  setEngineFlags(command, hasMapping);
  const filename = join(import.meta.dirname, 'cli.cjs');
  const source = readFileSync(filename);
  // A cache has the functions that its first run used, so each command and each kind of input gets its own.
  const kind = /\.(apk|aab|jar|aar)$/.exec(input)?.[1] ?? '';
  const job = `${/^[a-z]{1,10}$/.exec(command) ?? ''}-${kind}${hasMapping ? '-mapped' : ''}`;
  const folder = quietly(cacheFolder);
  const file = folder && join(folder, `${process.version}-${process.arch}-${crc32(source).toString(16)}-${job}.v8`);
  const cachedData = file ? quietly(() => readCache(file)) : undefined;
  const script = new Script(`(function(exports,require,module,__dirname){${source.toString()}\n})`, {
    filename,
    cachedData,
  });
  if (file && (!cachedData || script.cachedDataRejected))
    process.once(
      'exit',
      (status) => status === 0 && quietly(() => writeCache(folder, file, script.createCachedData())),
    );
  const module = { exports: {} as typeof import('./main.js') };
  script.runInThisContext()(module.exports, createRequire(filename), module, import.meta.dirname);
  void module.exports.main();
}
