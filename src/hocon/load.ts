// Reads a config with all that it includes.
import { existsSync, realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { readBounded } from '../bytes/source.js';
import { decodeText } from '../bytes/text.js';
import { type Diagnostic, fault, MethodhookError } from '../errors/diagnostic.js';
import { LIMITS, mebibytes, pastLimit } from '../errors/limits.js';
import { Lexer, type LexerOptions } from './lexer.js';
import { type Include, Parser, type ParserHost } from './parser.js';
import { Resolver } from './resolve.js';
import { type ConfigObject, configFault, type Fields, type Node, type Origin } from './values.js';

export interface LoadOptions extends LexerOptions {
  readonly env?: NodeJS.ProcessEnv;
}

/** Two blocks at the top with one name, and the keys that both set. */
export interface Repeat {
  readonly name: string;
  readonly earlier: Origin;
  readonly later: Origin;
  readonly keys: readonly string[];
}

export interface LoadedConfig {
  /** Absent when the file could not be read to its end. With faults, it holds what could be made out. */
  readonly root: ConfigObject | undefined;
  readonly faults: readonly Diagnostic[];
  readonly warnings: readonly Diagnostic[];
  readonly repeats: readonly Repeat[];
  /** The file and all that it includes. */
  readonly files: readonly string[];
}

export function loadConfig(path: string, options: LoadOptions = {}): LoadedConfig {
  const loader = new Loader(options);
  const { faults, warnings, repeats, files } = loader;
  try {
    const resolver = new Resolver(loader.parse(path, []), options.env ?? process.env, (each) => loader.report(each));
    return { root: resolver.resolve(), faults, warnings, repeats, files };
  } catch (error) {
    if (!(error instanceof MethodhookError)) throw error;
    return { root: undefined, faults: [...faults, ...error.diagnostics], warnings, repeats, files };
  }
}

class Loader implements ParserHost {
  readonly faults: Diagnostic[] = [];
  readonly warnings: Diagnostic[] = [];
  readonly repeats: Repeat[] = [];
  readonly files: string[] = [];
  private readonly options: LoadOptions;
  /** The real paths of the included files that are being read. */
  private readonly reading: string[] = [];
  private bytesRead = 0;

  constructor(options: LoadOptions) {
    this.options = options;
  }

  parse(file: string, prefix: readonly string[]): Fields<Node> {
    const bytes = readBounded(file, LIMITS.configBytes);
    this.bytesRead += bytes.length;
    this.files.push(file);
    if (this.bytesRead > LIMITS.configBytes)
      throw pastLimit('the config with its includes is too large', mebibytes(LIMITS.configBytes), { file });
    if (this.files.length > LIMITS.configIncludes)
      throw pastLimit('the config has too many includes', String(LIMITS.configIncludes), { file });
    const text = decodeText(bytes);
    if (text.includes('\0'))
      throw fault('config', 'this is not a text file', { file, hint: 'Give -c the file that holds the rules.' });
    return new Parser(new Lexer(text, file, (each) => this.report(each), this.options), this, prefix).parseFile();
  }

  report(diagnostic: Diagnostic): void {
    if (this.faults.push(diagnostic) >= LIMITS.configFaults) {
      throw fault('config', `stopped after ${LIMITS.configFaults} faults`, { file: diagnostic.file });
    }
  }

  repeat(name: string, earlier: Fields<Node>, later: Fields<Node>): void {
    const keys = [...later.fields.keys()].filter((key) => earlier.fields.has(key));
    if (this.repeats.length < LIMITS.configFaults)
      this.repeats.push({ name, earlier: earlier.origin, later: later.origin, keys });
  }

  include({ name, required, explicitFile, prefix, origin }: Include): Fields<Node>[] {
    if (/^[a-z][a-z0-9+.-]+:\/\//i.test(name)) {
      this.report(configFault('include reads files only, never a URL', origin, 'Save it as a file, and include that.'));
      return [];
    }
    const beside = isAbsolute(name) ? name : join(dirname(origin.file), name);
    // HOCON takes file(...) from the working folder.
    const found = [...(explicitFile ? [name] : []), beside].map(filesNamed).find((files) => files.length > 0) ?? [];
    if (found.length === 0) {
      const missing = configFault(`the included file ${beside} does not exist`, origin);
      if (required) this.report(missing);
      else
        this.warnings.push({
          ...missing,
          code: 'missing-include',
          hint: 'It was passed over. Write include required("...") to insist on it.',
        });
    }
    return found.flatMap((file) => {
      const real = realpathSync(file);
      if (this.reading.includes(real))
        throw new MethodhookError([configFault(`the includes form a cycle through ${file}`, origin)]);
      this.reading.push(real);
      const parsed = this.parse(file, prefix);
      this.reading.pop();
      return parsed;
    });
  }
}

/** Without an extension a name stands for both formats, HOCON on top. */
function filesNamed(path: string): string[] {
  const isFile = (file: string): boolean => existsSync(file) && statSync(file).isFile();
  return isFile(path) ? [path] : [`${path}.json`, `${path}.conf`].filter(isFile);
}
