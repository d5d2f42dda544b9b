// Rules of type resource.
import { extname } from 'node:path';
import { readBounded } from '../bytes/source.js';
import { fault, type Place } from '../errors/diagnostic.js';
import { LIMITS } from '../errors/limits.js';
import { didYouMean, nearest } from '../errors/suggest.js';
import { normalQualifiers } from '../resources/configuration.js';
import { type Bag, isBag, Key, Kind, textValue, type Value } from '../resources/model.js';
import { Format, formatsInWords, parseValue, showValue } from '../resources/values.js';
import type { ConfigText, ResourceRule } from '../rules/edit-rule.js';
import type { App, AppPart, Located } from './app.js';

export type Note = (target: string, change: string) => void;

interface Target extends Located {
  readonly qualifiers: string;
  readonly old: Value | Bag | undefined;
}

const FORMATS: Readonly<Record<string, number>> = {
  string: Format.string,
  bool: Format.boolean,
  integer: Format.integer,
  color: Format.color,
  drawable: Format.color,
  dimen: Format.dimension | Format.float | Format.fraction,
  fraction: Format.fraction,
};
const IMAGES = ['.png', '.jpg', '.jpeg', '.webp', '.gif', '.avif', '.xml'];
const FILES: Readonly<Record<string, readonly string[]>> = {
  drawable: IMAGES,
  mipmap: IMAGES,
  font: ['.ttf', '.otf', '.ttc', '.xml'],
};
/** In hex, how a PNG, JPEG, GIF, WebP or AVIF starts. */
const IMAGE_START = /^(?:89504e47|ffd8ff|47494638|52494646.{8}57454250|.{8}66747970)/;
const XML_TYPES = /^(?:anim|animator|color|interpolator|layout|menu|navigation|transition|xml)$/;
const MOST_HOPS = 20;

export async function editResource(app: App, rule: ResourceRule, note: Note): Promise<void> {
  if (rule.asset !== undefined) return editAsset(app, rule, note);
  const targets = targetsOf(app, rule);
  const describe = ({ qualifiers }: Target): string =>
    qualifiers ? `${rule.resource} (${qualifiers})` : rule.resource!;
  const formerFiles = targets.flatMap(({ part, old }) =>
    old && !isBag(old) && old.isFile ? [[part, old.text!] as const] : [],
  );
  if (rule.file !== undefined) await putFile(app, targets, rule, (target, change) => note(describe(target), change));
  else
    for (const target of targets) {
      const value = valueFor(app, target, rule);
      target.part.put(target, target.qualifiers, value);
      note(describe(target), `is ${showValue(value, (id) => app.namer()(id))}`);
    }
  // bundletool refuses a file that nothing refers to.
  for (const part of new Set(formerFiles.map(([each]) => each))) {
    const used = new Set(filesOf(part));
    for (const [owner, path] of formerFiles) if (owner === part && !used.has(path)) part.write(path, null);
  }
}

function editAsset(app: App, { asset, file, origin }: ResourceRule, note: Note): void {
  const path = `assets/${asset}`;
  const holders = app.parts.filter((part) => part.has(path));
  if (holders.length === 0) {
    const near = nearest(
      path,
      app.parts.flatMap((part) => part.paths()),
    ).filter((each) => each.toLowerCase() === path.toLowerCase());
    if (near.length > 0)
      throw fault('no-resource', `there is no asset ${asset}`, { ...origin, hint: didYouMean(near) });
  }
  for (const part of holders.length > 0 ? holders : app.bases) part.write(path, readBounded(file!, LIMITS.entryBytes));
  note(path, holders.length > 0 ? 'is replaced' : 'is added');
}

function targetsOf(app: App, { resource, qualifiers, origin }: ResourceRule): Target[] {
  const found = app.find(resource!, origin);
  const all = found.flatMap((each) =>
    [...each.variants()].map(([own, old]): Target => ({ ...each, qualifiers: own, old })),
  );
  if (qualifiers === undefined) return all;
  const wanted = normalQualifiers(qualifiers)!;
  const exact = all.filter((each) => each.qualifiers === wanted);
  // aapt2 adds the version from which Android knows a qualifier.
  const near = exact.length > 0 ? exact : all.filter((each) => each.qualifiers.replace(/-v\d+$/, '') === wanted);
  const homes =
    found.some(({ part }) => part.isBase) || app.bases[0]!.table.packages().has(found[0]!.id >>> 24)
      ? app.bases
      : [found[0]!.part];
  return near.length > 0 ? near : homes.map((part) => ({ ...found[0]!, part, qualifiers: wanted, old: undefined }));
}

/** `\@` starts a string with an at sign. */
export function compileValue(app: App, { text, origin }: ConfigText, formats: number, what: string): Value {
  const reference = formats === Format.string && text.startsWith('?') ? undefined : app.reference(text, origin);
  const value = reference ?? parseValue(text.replace(/^\\(?=[@?])/, ''), formats);
  if (!value)
    throw fault('resource-value', `${what} takes ${formatsInWords(formats)}, not ${JSON.stringify(text)}`, origin);
  return value;
}

function valueFor(app: App, target: Target, { value, resource, origin }: ResourceRule): Value | Bag {
  const { type } = target;
  if (Array.isArray(value) !== (type === 'array') || /^(?:style|plurals|attr|id)$/.test(type))
    throw fault(
      'resource-value',
      type === 'array'
        ? `${resource} takes a list`
        : `${resource} cannot take ${Array.isArray(value) ? 'a list' : 'a value'}`,
      origin,
    );
  if (!Array.isArray(value)) {
    const single = compileValue(app, value!, FORMATS[type] ?? 0, resource!);
    if (single.kind === Kind.reference && single.data !== 0) checkReference(app, target, single.data, value!.origin);
    return single;
  }
  const [like] = [...target.variants().values()].flatMap((each) => (isBag(each) ? each.items : []));
  const isText =
    like?.[1].kind === Kind.string ||
    (like?.[1].kind === Kind.reference && /^(?:android:)?string\//.test(app.namer()(like[1].data) ?? ''));
  const formats = isText ? Format.string : like?.[1].kind === Kind.decimal ? Format.integer : undefined;
  return {
    parent: 0,
    items: value.map((item, index) => [
      Key.element + index,
      compileValue(app, item, formats ?? (like || !item.isText ? Format.any : Format.string), resource!),
    ]),
  };
}

/** Either fault would throw in the app, when it asks for the resource. */
function checkReference(app: App, { id, type, name }: Target, to: number, place: Place): void {
  const [other = ''] = app.namer()(to)!.replace('android:', '').split('/');
  const areImages = [type, other].every((each) => /^(?:drawable|mipmap|color)$/.test(each)) && type !== 'color';
  if (other !== type && !areImages) throw fault('resource-value', `${type}/${name} cannot refer to a ${other}`, place);
  const reached = new Set([to]);
  for (const each of reached)
    for (const value of reached.size > MOST_HOPS
      ? []
      : app.withId(each).flatMap((found) => [...found.variants().values()]))
      if (!isBag(value) && value.kind === Kind.reference) reached.add(value.data);
  if (reached.has(id)) throw fault('resource-value', `${type}/${name} would refer to itself`, place);
}

function filesOf(part: AppPart): string[] {
  return part.resources.flatMap((each) =>
    [...each.variants().values()].flatMap((value) => (!isBag(value) && value.isFile ? value.text! : [])),
  );
}

async function putFile(
  app: App,
  targets: readonly Target[],
  { file, resource, origin, qualifiers }: ResourceRule,
  note: (target: Target, change: string) => void,
): Promise<void> {
  const { type } = targets[0]!;
  const extension = extname(file!).toLowerCase();
  const allowed = XML_TYPES.test(type) ? ['.xml'] : type === 'raw' ? [extension] : (FILES[type] ?? []);
  if (!allowed.includes(extension) || /\.9\.png$/i.test(file!)) {
    const hint = allowed.includes(extension)
      ? 'A nine-patch has to be compiled: put it in a --module, and refer to it.'
      : allowed.length > 0
        ? `It takes ${allowed.join(', ')}.`
        : 'Use value.';
    throw fault('resource-value', `${resource} cannot take this file`, { ...origin, hint });
  }
  const xml =
    extension === '.xml' && type !== 'raw'
      ? (await import('../resources/text-xml.js')).compileXml(file!, app)
      : undefined;
  const bytes = readBounded(file!, LIMITS.entryBytes);
  if (!xml && allowed === IMAGES && !IMAGE_START.test(bytes.toString('hex', 0, 12)))
    throw fault('resource-value', `${file} is not an image, so the app would crash when it shows it`, origin);
  // Android would scale a bitmap for any density down to nothing.
  const isVoid = (target: Target): boolean => !xml && /(?:^|-)anydpi/.test(target.qualifiers);
  const kept = targets.filter((each) => !isVoid(each));
  const substitutes =
    kept.length > 0 && qualifiers === undefined
      ? []
      : targets.filter(isVoid).map((each) => ({
          ...each,
          qualifiers: qualifiers === undefined ? 'nodpi' : each.qualifiers.replace('anydpi', 'nodpi'),
          old: undefined,
        }));
  const uses = new Map([...new Set(targets.map(({ part }) => part))].map((part) => [part, filesOf(part)]));
  for (const target of targets.filter(isVoid)) {
    target.part.put(target, target.qualifiers, undefined);
    note(target, 'is removed, since it would hide the image');
  }
  for (const target of [...kept, ...substitutes]) {
    const { part, old } = target;
    const former = old && !isBag(old) && old.isFile ? old.text! : undefined;
    const isReusable =
      former &&
      extname(former) === extension &&
      !former.endsWith('.9.png') &&
      uses.get(part)!.filter((each) => each === former).length === 1;
    const path = isReusable ? former : freePath(part, target, extension);
    part.write(path, xml ? part.encoding.writeXml(xml) : bytes);
    if (!isReusable) part.put(target, target.qualifiers, { ...textValue(path), isFile: true });
    note(target, `is the file ${path}`);
  }
}

export function freePath(
  part: AppPart,
  { type, name, qualifiers }: Pick<Target, 'type' | 'name' | 'qualifiers'>,
  extension: string,
): string {
  // Names and qualifiers come from the input, and a folder may be the output.
  const stem = `res/${[type, qualifiers]
    .filter(Boolean)
    .join('-')
    .replace(/[^\w+-]/g, '_')}/${name.replace(/\W/g, '_')}`;
  for (let number = 1; ; number++) {
    const path = `${stem}${number > 1 ? `_${number}` : ''}${extension}`;
    if (!part.has(path)) return path;
  }
}
