// From tokens to a tree of values.
import type { Diagnostic } from '../errors/diagnostic.js';
import { LIMITS, pastLimit } from '../errors/limits.js';
import { type Lexer, scalarKind, type Token } from './lexer.js';
import { configFault, define, type Fields, type Node, type Origin } from './values.js';

export interface Include {
  readonly name: string;
  readonly required: boolean;
  /** Written as `file(...)`. */
  readonly explicitFile: boolean;
  /** The path of the object that it is in. */
  readonly prefix: readonly string[];
  readonly origin: Origin;
}

export interface ParserHost {
  report(fault: Diagnostic): void;
  /** A block at the top has the name of an earlier one, into which HOCON merges it. */
  repeat(name: string, earlier: Fields<Node>, later: Fields<Node>): void;
  include(include: Include): Fields<Node>[];
}

const INCLUDE = /^(required\()?(?:(file|url|classpath)\()?"(\)*)$/;

export class Parser {
  private readonly lexer: Lexer;
  private readonly host: ParserHost;
  private readonly prefix: readonly string[];
  private token: Token;
  /** The keys that lead from the file's root to here. */
  private readonly path: string[] = [];
  private depth: number;

  constructor(lexer: Lexer, host: ParserHost, prefix: readonly string[]) {
    this.lexer = lexer;
    this.host = host;
    this.prefix = prefix;
    this.depth = prefix.length;
    this.token = lexer.next();
  }

  parseFile(): Fields<Node> {
    this.skipBlank();
    if (this.is('[')) {
      this.fault('a config is an object, not a list', 'Give each rule a name: name { ... }.');
      return emptyObject(this.token.origin);
    }
    const root = this.object(this.is('{') ? this.advance() : undefined);
    this.skipBlank();
    if (this.token.kind !== 'end') this.fault('nothing may follow the closing }');
    return root;
  }

  private object(open: Token | undefined): Fields<Node> {
    const object = emptyObject((open ?? this.token).origin);
    this.members(open, '}', () => this.field(object));
    return object;
  }

  private list(open: Token): Node {
    const items: Node[] = [];
    this.members(open, ']', () => {
      const item = this.value();
      if (item) items.push(item);
      return item !== undefined || this.fault(`expected a value, not ${describe(this.token)}`);
    });
    return { kind: 'list', items, origin: open.origin };
  }

  /** Reads what stands between brackets, parted by commas or lines. `member` returns false after a fault. */
  private members(open: Token | undefined, close: string, member: () => boolean): void {
    this.nest(1);
    for (let afterMember = false; ; ) {
      this.skipBlank();
      if (open && this.accept(close)) break;
      if (open && (this.token.kind === 'end' || (close === ']' && this.is('}')))) {
        this.host.report(configFault(`this ${open.text} is never closed`, open.origin, `Add ${close}.`));
        break;
      }
      if (this.token.kind === 'end') break;
      if (this.is(',') || this.is('}') || this.is(']')) {
        if (!this.is(',')) this.fault(`this ${this.token.text} closes nothing`, 'Remove it.');
        else if (!afterMember) this.fault('there is no value before this comma', 'Remove it.');
        this.advance();
        afterMember = false;
        continue;
      }
      afterMember = true;
      const parsed = member();
      this.skipSpace();
      if (this.atMemberEnd()) continue;
      // A key and its value inside a list: most likely the list should have ended on an earlier line.
      if (open && close === ']' && (this.is('=') || this.is(':')) && this.token.origin.line > open.origin.line) {
        this.host.report(configFault('this [ is never closed', open.origin, 'Add ].'));
        this.skipRest();
        break;
      }
      if (parsed)
        this.fault(
          `${describe(this.token)} cannot stand here`,
          'Put text that holds it in double quotes, and each key on its own line.',
        );
      this.skipRest();
    }
    this.depth--;
  }

  private field(object: Fields<Node>): boolean {
    const { origin } = this.token;
    const words = this.words();
    if (words[0]?.kind === 'unquoted' && words[0].text === 'include' && words.length > 1)
      return this.include(object, words);
    const keys = this.keyPath(words, origin);
    if (!keys) return false;
    const afterKey = this.token;
    this.skipBlank();
    const appends = this.is('+=');
    if (!this.is('{') && !(this.accept('=') || this.accept(':') || this.accept('+='))) {
      const key = words[0]!.text;
      this.host.report(configFault(`expected = or { after the key ${key}`, afterKey.origin, `Write ${key} = value.`));
      define(object, key, { origin, value: { kind: 'invalid', origin } });
      // Having passed a line's end, the next field is already here.
      if (afterKey.kind === 'newline' && !this.atMemberEnd()) return this.field(object);
      return false;
    }
    this.skipBlank();
    this.path.push(...keys);
    this.nest(keys.length - 1);
    let value = this.value();
    if (!value) this.host.report(configFault(`${keys.join('.')} has no value`, origin));
    else if (appends) {
      const earlier: Node = {
        kind: 'substitution',
        path: [...this.prefix, ...this.path],
        prefix: [],
        optional: true,
        origin,
      };
      value = { kind: 'concatenation', pieces: [earlier, { kind: 'list', items: [value], origin }], origin };
    }
    this.depth -= keys.length - 1;
    this.path.length -= keys.length;
    let nested: Node = value ?? { kind: 'invalid', origin };
    for (const key of keys.slice(1).reverse())
      nested = { kind: 'object', fields: new Map([[key, { origin, value: nested }]]), origin };
    if (keys.length === 1) this.checkRepeat(object, keys[0]!, nested);
    define(object, keys[0]!, { origin, value: nested });
    return value !== undefined;
  }

  private checkRepeat(object: Fields<Node>, key: string, value: Node): void {
    const earlier = this.path.length + this.prefix.length === 0 ? object.fields.get(key)?.value : undefined;
    // `rule = ${_common} { ... }` ends in its own block.
    const blockOf = (node: Node | string | undefined): Fields<Node> | undefined => {
      if (typeof node !== 'object') return undefined;
      if (node.kind === 'override' || node.kind === 'concatenation')
        return blockOf((node.kind === 'override' ? node.layers : node.pieces).at(-1));
      return node.kind === 'object' ? node : undefined;
    };
    const [first, second] = [blockOf(earlier), blockOf(value)];
    const extendsItself =
      value.kind === 'concatenation' &&
      value.pieces.some(
        (piece) => typeof piece === 'object' && piece.kind === 'substitution' && piece.path.join('.') === key,
      );
    if (first && second && !extendsItself) this.host.repeat(key, first, second);
  }

  private include(object: Fields<Node>, words: readonly Token[]): boolean {
    const { origin } = words[0]!;
    const parts = words.slice(1).filter(({ kind }) => kind !== 'space');
    const [, required, kind, closers] =
      INCLUDE.exec(parts.map((part) => (part.kind === 'quoted' ? '"' : part.text)).join('')) ?? [];
    if (closers?.length !== [required, kind].filter(Boolean).length) {
      this.host.report(
        configFault('include needs a file name in double quotes', origin, 'Write include "other.conf".'),
      );
    } else if (kind === 'url' || kind === 'classpath') {
      this.host.report(
        configFault(`include reads files only, not ${kind}(...)`, origin, 'Save it as a file, and include that.'),
      );
    } else {
      const name = parts.find((part) => part.kind === 'quoted')!.text;
      const prefix = [...this.prefix, ...this.path];
      for (const included of this.host.include({
        name,
        required: Boolean(required),
        explicitFile: Boolean(kind),
        prefix,
        origin,
      })) {
        for (const [key, field] of included.fields) {
          this.checkRepeat(object, key, field.value);
          define(object, key, field);
        }
      }
    }
    return true;
  }

  /** A run of text, without the space at its ends. */
  private words(): Token[] {
    const words: Token[] = [];
    this.skipSpace();
    while (['quoted', 'unquoted', 'space'].includes(this.token.kind)) words.push(this.advance());
    while (words.at(-1)?.kind === 'space') words.pop();
    return words;
  }

  private keyPath(words: readonly Token[], origin: Origin): string[] | undefined {
    const keys = [{ text: '', written: false }];
    for (const { kind, text } of words) {
      (kind === 'unquoted' ? text.split('.') : [text]).forEach((piece, index) => {
        if (index > 0) keys.push({ text: '', written: false });
        keys.at(-1)!.text += piece;
        keys.at(-1)!.written ||= piece !== '' || kind === 'quoted';
      });
    }
    if (keys.length > LIMITS.configDepth) this.nest(keys.length);
    if (keys.every(({ written }) => written)) return keys.map(({ text }) => text);
    if (words.length === 0) this.fault(`expected a key, not ${describe(this.token)}`);
    else
      this.host.report(
        configFault(
          'a key cannot start or end with a dot, or have two in a row',
          origin,
          'Put the key in double quotes.',
        ),
      );
    return undefined;
  }

  private value(): Node | undefined {
    const { origin } = this.token;
    const pieces: (Node | string)[] = [];
    for (let piece = this.piece(); piece !== undefined; piece = this.piece()) pieces.push(piece);
    while (typeof pieces.at(-1) === 'string') pieces.pop();
    return pieces.length > 1 ? { kind: 'concatenation', pieces, origin } : (pieces[0] as Node | undefined);
  }

  private piece(): Node | string | undefined {
    const { kind, text, origin } = this.token;
    if (kind === 'space') return this.advance().text;
    if (kind === 'quoted') return { kind: 'string', text: this.advance().text, origin };
    if (kind === 'unquoted') return { kind: scalarKind(text), text: this.advance().text, origin, bare: true };
    if (this.is('{')) return this.object(this.advance());
    if (this.is('[')) return this.list(this.advance());
    if (!this.accept('${') && !this.accept('${?')) return undefined;
    const path = this.keyPath(this.words(), origin);
    if (!this.accept('}')) this.host.report(configFault('this ${ is never closed', origin, 'Add }.'));
    else if (path) return { kind: 'substitution', path, prefix: this.prefix, optional: text === '${?', origin };
    return { kind: 'invalid', origin };
  }

  private nest(levels: number): void {
    this.depth += levels;
    if (this.depth > LIMITS.configDepth)
      throw pastLimit('the config is nested too deeply', `${LIMITS.configDepth} levels`, this.token.origin);
  }

  private atMemberEnd(): boolean {
    return this.token.kind === 'newline' || this.token.kind === 'end' || this.is(',') || this.is('}') || this.is(']');
  }

  /** Passes over what is left of a faulty member, with any brackets that it opens. */
  private skipRest(): void {
    while (!this.atMemberEnd()) if (this.piece() === undefined) this.advance();
  }

  private skipSpace(): void {
    while (this.token.kind === 'space') this.advance();
  }

  private skipBlank(): void {
    while (this.token.kind === 'space' || this.token.kind === 'newline') this.advance();
  }

  private is(punctuation: string): boolean {
    return this.token.kind === 'punctuation' && this.token.text === punctuation;
  }

  private accept(punctuation: string): boolean {
    const found = this.is(punctuation);
    if (found) this.advance();
    return found;
  }

  private advance(): Token {
    const { token } = this;
    this.token = this.lexer.next();
    return token;
  }

  private fault(message: string, hint?: string): false {
    this.host.report(configFault(message, this.token.origin, hint));
    return false;
  }
}

function emptyObject(origin: Origin): Fields<Node> {
  return { kind: 'object', fields: new Map(), origin };
}

function describe({ kind, text }: Token): string {
  return kind === 'end' ? 'the end of the file' : kind === 'newline' ? 'the end of the line' : text;
}
