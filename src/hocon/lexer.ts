// Cuts HOCON text into tokens.
import type { Diagnostic } from '../errors/diagnostic.js';
import { configFault, type Origin, type Scalar } from './values.js';

export interface Token {
  readonly kind: 'newline' | 'space' | 'punctuation' | 'quoted' | 'unquoted' | 'end';
  /** For punctuation, one of `{ } [ ] , : = += ${ ${?`. */
  readonly text: string;
  readonly origin: Origin;
}

export interface LexerOptions {
  /** Treat `Foo#bar` as a mistake, though HOCON reads it as `Foo` and a comment. */
  readonly rejectGluedComments?: boolean;
}

const SPACE = /[^\S\n]+/y;
const COMMENT = /(?:#|\/\/)[^\n]*/y;
const PUNCTUATION = /[{}[\],:=]|\+=|\$\{\??/y;
const NUMBER = /-?\d+(?:\.\d*)?[eE]\+\d+/y;
const UNQUOTED = /(?:[^\s$"{}[\]:=,+#`^?!@*&\\/]|\/(?!\/))+/y;
/** The rest of a word that should have been in quotes. */
const REST_OF_WORD = /(?:\[\]|[^\s"{}[\]:=,])+/y;
const ESCAPES: Record<string, string> = { '"': '"', '\\': '\\', '/': '/', b: '\b', f: '\f', n: '\n', r: '\r', t: '\t' };

export function scalarKind(text: string): Scalar['kind'] {
  if (text === 'true' || text === 'false') return 'boolean';
  if (text === 'null') return 'null';
  return /^-?\d+(?:\.\d*)?(?:[eE][+-]?\d+)?$/.test(text) ? 'number' : 'string';
}

/** After a fault it reads on as if the text had been quoted properly, so that one run finds them all. */
export class Lexer {
  private readonly text: string;
  private readonly file: string;
  private readonly report: (fault: Diagnostic) => void;
  private readonly options: LexerOptions;
  private at = 0;
  private line = 1;
  private lineStart = 0;
  private source: string;

  constructor(text: string, file: string, report: (fault: Diagnostic) => void, options: LexerOptions) {
    this.text = text;
    this.file = file;
    this.report = report;
    this.options = options;
    this.source = this.lineFrom(0);
  }

  next(): Token {
    this.take(COMMENT);
    const origin = this.origin();
    const char = this.text[this.at];
    if (char === undefined) return { kind: 'end', text: '', origin };
    if (char === '\n') {
      this.advanceTo(this.at + 1);
      return { kind: 'newline', text: char, origin };
    }
    if (this.text.startsWith('/*', this.at)) return this.blockComment(origin);
    if (char === '"') return { kind: 'quoted', text: this.quoted(origin), origin };
    const space = this.take(SPACE);
    if (space) return { kind: 'space', text: space, origin };
    const punctuation = this.take(PUNCTUATION);
    if (punctuation) return { kind: 'punctuation', text: punctuation, origin };
    return this.word(origin);
  }

  private blockComment(origin: Origin): Token {
    const end = this.text.indexOf('*/', this.at + 2);
    this.report(configFault('HOCON has no block comments', origin, 'Start each line of a comment with # or //.'));
    this.advanceTo(end < 0 ? this.text.length : end + 2);
    return { kind: 'space', text: ' ', origin };
  }

  private word(origin: Origin): Token {
    const start = this.take(NUMBER) || this.take(UNQUOTED);
    const ahead = this.text.slice(this.at, this.at + 2);
    const gluedComment =
      this.options.rejectGluedComments && /^#[\p{L}_<]/u.test(ahead) && scalarKind(start) === 'string';
    if (!gluedComment && !/^(?:[`^?!@*&\\]|\$(?!\{)|\+(?!=))/.test(ahead) && !(ahead === '[]' && start)) {
      return { kind: 'unquoted', text: start, origin };
    }
    const place = this.origin();
    const text = start + this.take(REST_OF_WORD);
    const bare = text.replace(/^['‘’“”„]|['‘’“”]$/g, '');
    if (gluedComment) this.report(configFault(`# starts a comment, so this reads as ${start}`, place, hashHint(bare)));
    else {
      const message =
        bare === text
          ? `${ahead[0]} is not allowed outside double quotes`
          : 'only straight double quotes make a string';
      this.report(configFault(message, bare === text ? place : origin, `Write ${JSON.stringify(bare)}.`));
    }
    return { kind: 'quoted', text: gluedComment ? bare.replace('#', '.') : bare, origin };
  }

  private quoted(origin: Origin): string {
    const { text } = this;
    if (text.startsWith('"""', this.at)) return this.tripleQuoted(origin);
    let value = '';
    for (this.at++; text[this.at] !== '"'; ) {
      const char = text[this.at];
      if (char === undefined || char === '\n') {
        const curly = /[“”„]/.test(value);
        this.report(
          configFault(
            'this string has no closing quote',
            origin,
            curly ? 'End it with a straight ", not a curly one.' : 'End it with " on the same line.',
          ),
        );
        return value.replace(/[“”„].*/, '');
      }
      if (char === '\\') value += this.escape();
      else value += text[this.at++];
    }
    this.at++;
    return value;
  }

  private escape(): string {
    const place = this.origin();
    const unicode = this.take(/\\u[0-9a-fA-F]{4}/y);
    if (unicode) return String.fromCharCode(Number.parseInt(unicode.slice(2), 16));
    const letter = this.text[++this.at] ?? '';
    const escaped = ESCAPES[letter];
    if (escaped) this.at++;
    else
      this.report(
        configFault(`\\${letter.trim()} is not an escape`, place, 'Write \\\\ for a backslash, or / in a path.'),
      );
    return escaped ?? '';
  }

  private tripleQuoted(origin: Origin): string {
    const start = this.at + 3;
    let end = this.text.indexOf('"""', start);
    if (end < 0) {
      this.report(configFault('this string has no closing """', origin));
      end = this.text.length;
    }
    while (this.text[end + 3] === '"') end++;
    this.advanceTo(Math.min(end + 3, this.text.length));
    return this.text.slice(start, end);
  }

  private take(pattern: RegExp): string {
    pattern.lastIndex = this.at;
    const match = pattern.exec(this.text)?.[0] ?? '';
    this.at += match.length;
    return match;
  }

  private advanceTo(end: number): void {
    for (; this.at < end; this.at++) {
      if (this.text[this.at] !== '\n') continue;
      this.line++;
      this.lineStart = this.at + 1;
      this.source = this.lineFrom(this.lineStart);
    }
  }

  private lineFrom(start: number): string {
    const end = this.text.indexOf('\n', start);
    return this.text.slice(start, end < 0 ? undefined : end);
  }

  private origin(): Origin {
    return { file: this.file, line: this.line, column: this.at - this.lineStart + 1, source: this.source };
  }
}

export function hashHint(text: string): string {
  return `Join a class and its method with a dot: ${JSON.stringify(text.replace('#', '.'))}.`;
}
