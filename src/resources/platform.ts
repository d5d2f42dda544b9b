// The public resources and attributes of Android. scripts/resource-table.mjs makes the table.
import { readFileSync } from 'node:fs';
import { inflateSync } from 'node:zlib';
import { dataFile } from '../bytes/data-files.js';
import { ANDROID, type Bag, isBag, Key, type Value, type XmlAttribute, type XmlElement } from './model.js';
import { Format } from './values.js';

export interface Definition {
  readonly id: number;
  /** For an attribute: what it takes, and the names of its enum or flags. */
  readonly formats: number;
  readonly symbols: Readonly<Record<string, number>>;
}

let table: Map<string, Definition> | undefined;

/** By `type/name`. */
export function platformResources(): ReadonlyMap<string, Definition> {
  table ??= new Map(JSON.parse(inflateSync(readFileSync(dataFile('resources.table'))).toString()));
  return table;
}

/** `nameOf` gives the `type/name` of an id. */
export function definitionOf(
  id: number,
  value: Value | Bag | undefined,
  nameOf: (id: number) => string | undefined,
): Definition {
  const items = value && isBag(value) ? value.items : [];
  const symbols = items.flatMap(([key, { data }]) =>
    key >>> 16 === Key.formats >>> 16 ? [] : [[nameOf(key)?.split('/')[1], data]],
  );
  return {
    id,
    formats: items.find(([key]) => key === Key.formats)?.[1].data ?? Format.any,
    symbols: Object.fromEntries(symbols),
  };
}

export function androidAttribute(name: string, value: Value): XmlAttribute {
  return { namespace: ANDROID, name, id: platformResources().get(`attr/${name}`)!.id, value };
}

export function androidValue(element: XmlElement | undefined, name: string): Value | undefined {
  const { id } = platformResources().get(`attr/${name}`)!;
  return element?.attributes.find((each) => each.id === id)?.value;
}
