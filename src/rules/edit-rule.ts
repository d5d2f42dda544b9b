// Rules of the types resource and manifest, which change no code.
import { dirname, isAbsolute, join } from 'node:path';
import type { Diagnostic } from '../errors/diagnostic.js';
import type { ConfigObject, ConfigValue, Origin } from '../hocon/values.js';
import { normalQualifiers } from '../resources/configuration.js';
import { FieldReader } from './fields.js';

export interface ConfigText {
  readonly text: string;
  /** It is no number or boolean. */
  readonly isText: boolean;
  readonly origin: Origin;
}

interface Named {
  readonly name: string;
  readonly origin: Origin;
}

/** It has a resource or an asset, and a value or a file. */
export interface ResourceRule extends Named {
  readonly type: 'resource';
  readonly resource: string | undefined;
  readonly asset: string | undefined;
  readonly qualifiers: string | undefined;
  readonly value: ConfigText | ConfigText[] | undefined;
  readonly file: string | undefined;
}

export interface ManifestRule extends Named {
  readonly type: 'manifest';
  readonly debuggable: boolean | undefined;
  readonly profileable: boolean | undefined;
  readonly trustUserCertificates: boolean | undefined;
  readonly addPermissions: readonly string[];
  readonly removePermissions: readonly string[];
  readonly metaData: ReadonlyMap<string, ConfigText>;
  readonly merge: string | undefined;
}

export type EditRule = ResourceRule | ManifestRule;

export const EDIT_KEYS = {
  resource: ['resource', 'asset', 'qualifiers', 'value', 'file'],
  manifest: [
    'debuggable',
    'profileable',
    'trustUserCertificates',
    'addPermissions',
    'removePermissions',
    'metaData',
    'merge',
  ],
} as const;

export function editTypeOf({ fields }: ConfigObject): EditRule['type'] | undefined {
  const type = fields.get('type')?.value;
  return type?.kind === 'string' && (type.text === 'resource' || type.text === 'manifest') ? type.text : undefined;
}

export function readEditRule(name: string, object: ConfigObject, origin: Origin, faults: Diagnostic[]): EditRule {
  const type = editTypeOf(object)!;
  const fields = new FieldReader(
    object,
    origin,
    new Map(['type', ...EDIT_KEYS[type]].map((key) => [key, key])),
    faults,
  );
  const problem =
    type === 'resource'
      ? missingFrom(fields)
      : EDIT_KEYS.manifest.some((key) => fields.has(key))
        ? undefined
        : 'changes nothing';
  if (problem) fields.report(`the rule ${name} ${problem}`, origin);
  const path = (key: string): string | undefined =>
    fields.one(key, 'a path', (text) =>
      text === '' ? undefined : isAbsolute(text) ? text : join(dirname(fields.originOf(key).file), text),
    );
  if (type === 'resource') {
    const value = fields.value('value');
    return {
      type,
      name,
      origin,
      resource: fields.one(
        'resource',
        'a type and a name, such as "string/app_name"',
        (text) => /^@?([a-z]+\/[^/]+)$/.exec(text)?.[1],
      ),
      asset: fields.one('asset', 'a path below assets/', (text) =>
        text.split('/').some((step) => /^\.{0,2}$|\\/.test(step)) ? undefined : text.replace(/^assets\//, ''),
      ),
      qualifiers: fields.one('qualifiers', 'qualifiers such as "de-rAT" or "night-v29"', normalQualifiers),
      value:
        value?.kind === 'list' ? value.items.map((item) => written(fields, item)) : value && written(fields, value),
      file: path('file'),
    };
  }
  const permissions = (key: string): string[] =>
    fields.list(key, 'names of permissions', (text) =>
      /^[A-Z_\d]+$/.test(text) ? `android.permission.${text}` : /^[\w.-]+$/.exec(text)?.[0],
    ) ?? [];
  const metaData = fields.value('metaData');
  if (metaData && metaData.kind !== 'object')
    fields.report('metaData takes an object of names and values', metaData.origin);
  // HOCON reads a name with dots and no quotes as nested objects.
  const entriesOf = (value: ConfigValue, key: string): [string, ConfigText][] =>
    value.kind === 'object'
      ? [...value.fields].flatMap(([inner, field]) => entriesOf(field.value, key ? `${key}.${inner}` : inner))
      : [[key, written(fields, value)]];
  return {
    type,
    name,
    origin,
    debuggable: fields.flag('debuggable'),
    profileable: fields.flag('profileable'),
    trustUserCertificates: fields.flag('trustUserCertificates'),
    addPermissions: permissions('addPermissions'),
    removePermissions: permissions('removePermissions'),
    metaData: new Map(metaData ? entriesOf(metaData, '') : []),
    merge: path('merge'),
  };
}

function missingFrom(fields: FieldReader): string | undefined {
  if (fields.has('resource') === fields.has('asset')) return 'needs either resource or asset';
  if (fields.has('asset'))
    return !fields.has('file') || fields.has('value') || fields.has('qualifiers')
      ? 'has an asset, which takes just a file'
      : undefined;
  return fields.has('value') === fields.has('file') ? 'needs either value or file' : undefined;
}

/** A value may be longer than any other text of a config. */
function written(fields: FieldReader, value: ConfigValue): ConfigText {
  const { origin } = value;
  if (value.kind === 'list' || value.kind === 'object' || value.kind === 'null')
    fields.report('this has to be a text, a number or a boolean', origin);
  if ('text' in value) fields.textOf({ ...value, text: value.text.slice(0, 1000) });
  return { text: 'text' in value ? value.text : '', isText: value.kind === 'string', origin };
}
