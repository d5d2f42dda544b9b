// Compiles text XML as aapt2 does. The parser reads no DTD, and so no entity from outside.
import { XmlElement as Parsed, XmlText as ParsedText, parseXml, XmlError } from '@rgrove/parse-xml';
import { readBounded } from '../bytes/source.js';
import { decodeText } from '../bytes/text.js';
import type { DiagnosticCode } from '../errors/codes.js';
import { fault, type Place } from '../errors/diagnostic.js';
import { checkXmlDepth, LIMITS } from '../errors/limits.js';
import { didYouMean, nearest } from '../errors/suggest.js';
import { ANDROID, inOrder, Kind, textValue, type Value, type XmlAttribute, type XmlElement } from './model.js';
import type { Definition } from './platform.js';
import { Format, formatsInWords, parseValue } from './values.js';

export interface Symbols {
  /** Nothing for text that is no reference. Throws for one to a resource that does not exist. */
  reference(text: string, place: Place): Value | undefined;
  /** Throws if there is none. */
  attribute(name: string, isPlatforms: boolean, place: Place): Definition;
}

const TOOLS = 'http://schemas.android.com/tools';
const AAPT = 'http://schemas.android.com/aapt';
const APP_NAMESPACE = /^http:\/\/schemas\.android\.com\/apk\/res[-/]/;
const MERGE_RULES = /^(?:node|remove)$/;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t' };

/** `prepare` may change the text of each attribute first. */
export function compileXml(file: string, symbols: Symbols, prepare = (text: string): string => text): XmlElement {
  const source = decodeText(readBounded(file, LIMITS.configBytes)).replace(/\r\n?/g, '\n');
  const starts = [0, ...[...source.matchAll(/\n/g)].map(({ index }) => index + 1)];
  const placeAt = (offset: number): Place & { line: number } => {
    let [low, high] = [0, starts.length];
    while (high - low > 1) {
      const middle = (low + high) >> 1;
      [low, high] = starts[middle]! <= offset ? [middle, high] : [low, middle];
    }
    return {
      file,
      line: low + 1,
      column: offset - starts[low]! + 1,
      source: source.slice(starts[low], starts[high]).trimEnd(),
    };
  };

  const compile = (element: Parsed, outer: ReadonlyMap<string, string>, depth: number): XmlElement => {
    const place = placeAt(element.start);
    checkXmlDepth(depth, place);
    const all = Object.entries(element.attributes);
    const declarations = all.flatMap(([name, uri]) =>
      /^xmlns(?::|$)/.test(name) ? [[name.slice(6), uri] as const] : [],
    );
    const scope = declarations.length > 0 ? new Map([...outer, ...declarations]) : outer;
    const split = (qualified: string, at: Place): [string, string] => {
      const [prefix, name] = qualified.split(':') as [string, string?];
      if (name !== undefined && !scope.has(prefix)) throw fault('xml', `the prefix ${prefix} is not declared`, at);
      return name === undefined ? ['', prefix] : [scope.get(prefix)!, name];
    };
    const [namespace, name] = split(element.name, place);
    if (namespace === AAPT)
      throw fault('unsupported', 'inline resources are not supported', {
        ...place,
        hint: 'Refer to a resource of the app or of a --module.',
      });
    const attributes = all.flatMap(([qualified, text]) => {
      if (/^xmlns(?::|$)/.test(qualified)) return [];
      const at = placeAt(
        element.start +
          Math.max(
            0,
            source
              .slice(element.start, element.end)
              .search(new RegExp(`(?<=\\s)${qualified.replaceAll('.', '\\.')}\\s*=`)),
          ),
      );
      const [uri, local] = split(qualified, at);
      if (uri === TOOLS && MERGE_RULES.test(local))
        throw fault('unsupported', `${qualified} is not supported: elements can only be added`, at);
      return uri === TOOLS ? [] : compileAttribute(uri, local, prepare(text), symbols, at);
    });
    const children = element.children.flatMap((child): XmlElement['children'] => {
      if (child instanceof Parsed) return [compile(child, scope, depth + 1)];
      return child instanceof ParsedText && child.text.trim()
        ? [{ text: child.text, line: placeAt(child.start).line }]
        : [];
    });
    return {
      namespace,
      name,
      line: place.line,
      declarations: declarations.filter(([, uri]) => uri !== TOOLS),
      attributes: inOrder(attributes),
      children,
    };
  };

  try {
    return compile(parseXml(source, { includeOffsets: true }).root!, new Map(), 1);
  } catch (error) {
    if (error instanceof RangeError) checkXmlDepth(Infinity, { file });
    if (!(error instanceof XmlError)) throw error;
    throw fault(
      'xml',
      error.message.replace(/ \(line \d+.*/s, ''),
      placeAt((starts[error.line - 1] ?? 0) + error.column - 1),
    );
  }
}

function compileAttribute(namespace: string, name: string, text: string, symbols: Symbols, place: Place): XmlAttribute {
  const definition = APP_NAMESPACE.test(namespace) ? symbols.attribute(name, namespace === ANDROID, place) : undefined;
  const { id = 0, formats = Format.any, symbols: named = {} } = definition ?? {};
  const parts = (formats & Format.flags ? text.split('|') : [text]).map((part) => part.trim());
  const isNamed = parts.every((part) => Object.hasOwn(named, part));
  const value =
    symbols.reference(text.trim(), place) ??
    (isNamed
      ? {
          kind: formats & Format.flags ? Kind.hex : Kind.decimal,
          data: parts.reduce((all, part) => all | named[part]!, 0) >>> 0,
        }
      : parseValue(text, formats));
  if (!value) {
    const names = Object.keys(named);
    const hint =
      names.length > 0
        ? (didYouMean(nearest(parts.find((part) => !names.includes(part))!, names)) ??
          `Choose from: ${names.join(', ')}.`)
        : `It takes ${formatsInWords(formats)}.`;
    throw fault('xml', `${JSON.stringify(text)} is no value of ${name}`, { ...place, hint });
  }
  const unescaped = text.replace(/\\(u[\da-f]{4}|.)/gis, (_, code: DiagnosticCode) =>
    code.length > 1 ? String.fromCharCode(Number.parseInt(code.slice(1), 16)) : (ESCAPES[code] ?? code),
  );
  // Without an id, its reader may ask for the text.
  return {
    namespace,
    name,
    id,
    value: value.kind === Kind.string ? textValue(unescaped) : value,
    raw: id || value.kind === Kind.string ? undefined : text,
  };
}
