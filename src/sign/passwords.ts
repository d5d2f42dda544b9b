// Reads passwords from where their options point.
import { readBounded } from '../bytes/source.js';
import { decodeText } from '../bytes/text.js';
import { fault } from '../errors/diagnostic.js';
import { LIMITS } from '../errors/limits.js';

/** Reads passwords as apksigner does. Each password from one file is its next line. No message ever holds one. */
export class Passwords {
  private readonly lines = new Map<string, string[]>();

  read(option: string, spec: string): string {
    const [, kind, rest = ''] = /^(pass|env|file):(.*)$/s.exec(spec) ?? [];
    if (kind === 'pass') return rest;
    if (kind === 'file') return this.nextLine(rest);
    if (kind !== 'env')
      throw fault('usage', `${option} must start with pass:, env: or file:`, {
        hint: `For example: ${option} env:KEYSTORE_PASSWORD`,
      });
    const password = process.env[rest];
    // After a slip such as env:$PASSWORD, the name is the password.
    if (password === undefined) throw fault('key', `the environment variable that ${option} names is not set`);
    return password;
  }

  private nextLine(file: string): string {
    const lines =
      this.lines.get(file) ?? decodeText(readBounded(file, LIMITS.keyBytes)).replace(/\n+$/, '').split('\n');
    this.lines.set(file, lines);
    return lines.length > 1 ? lines.shift()! : lines[0]!;
  }
}
