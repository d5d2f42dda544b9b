// Adds the elements of another manifest: a text one, or a module's.
import { fault, type Place } from '../errors/diagnostic.js';
import { didYouMean, nearest } from '../errors/suggest.js';
import { childrenOf, Kind, newElement, setAttribute, textValue, type XmlElement } from '../resources/model.js';
import { androidAttribute, androidValue } from '../resources/platform.js';
import type { App } from './app.js';
import type { Note } from './resources.js';

/** Android throws when it starts one whose class is missing. */
export interface Component {
  readonly className: string;
  readonly place: Place;
}

const COMPONENTS = ['activity', 'activity-alias', 'service', 'receiver', 'provider'];
const IN_APPLICATION = [
  ...COMPONENTS,
  'meta-data',
  'property',
  'profileable',
  'uses-library',
  'uses-native-library',
  'uses-static-library',
  'uses-sdk-library',
  'processes',
];
/** The app's own stay as they are. */
const SETTINGS = /^(?:application|uses-sdk|supports-screens|compatible-screens|uses-split|module)$/;
const FIRST_SDK_THAT_WANTS_EXPORTED = 31;

export function nameOf(element: XmlElement): string {
  return androidValue(element, 'name')?.text ?? '';
}

export function applicationOf(manifest: XmlElement): XmlElement {
  if (childrenOf(manifest, 'application').length === 0) manifest.children.push(newElement('application'));
  return childrenOf(manifest, 'application')[0]!;
}

export function addToRoot(manifest: XmlElement, element: XmlElement): void {
  manifest.children.splice(manifest.children.indexOf(applicationOf(manifest)), 0, element);
}

export function qualified(name: string, packageName: string): string {
  return name.startsWith('.') ? packageName + name : name.includes('.') ? name : `${packageName}.${name}`;
}

export function merge(
  app: App,
  into: XmlElement,
  from: XmlElement,
  { file, isModule }: { file: string; isModule: boolean },
  note: Note,
): Component[] {
  const placeOf = ({ line }: XmlElement): Place => (isModule ? { file } : { file, line });
  if (from.name !== 'manifest') throw fault('manifest', `its root is ${from.name}, and not manifest`, placeOf(from));
  const packageName = from.attributes.find(({ name }) => name === 'package')?.value.text ?? app.packageName;
  const application = applicationOf(into);
  const [theirs] = childrenOf(from, 'application');
  const has = (parent: XmlElement, element: XmlElement): XmlElement | undefined =>
    nameOf(element) ? childrenOf(parent, element.name).find((each) => nameOf(each) === nameOf(element)) : undefined;
  const added = (element: XmlElement): void => note(`${element.name} ${nameOf(element)}`.trim(), 'is added');
  const components: Component[] = [];

  for (const element of childrenOf(from)) {
    if (COMPONENTS.includes(element.name))
      throw fault('manifest', `${element.name} belongs inside application`, placeOf(element));
    if (SETTINGS.test(element.name) || has(into, element)) continue;
    addToRoot(into, element);
    added(element);
  }
  for (const attribute of isModule ? [] : (theirs?.attributes ?? [])) {
    const className = attribute.name === 'name' ? qualified(attribute.value.text ?? '', packageName) : undefined;
    if (className) components.push({ className, place: placeOf(theirs!) });
    setAttribute(application, className ? androidAttribute('name', textValue(className)) : attribute);
    if (attribute.name === 'debuggable' && attribute.value.data !== 0) note('the app', 'is debuggable');
    else note(`the app's ${attribute.name}`, 'is set');
  }
  for (const element of childrenOf(theirs)) {
    const place = placeOf(element);
    if (!isModule && !IN_APPLICATION.includes(element.name))
      throw fault('manifest', `application has no element ${element.name}`, {
        ...place,
        hint: didYouMean(nearest(element.name, IN_APPLICATION)),
      });
    const present = has(application, element);
    if (COMPONENTS.includes(element.name)) {
      for (const key of ['name', 'targetActivity', 'parentActivityName']) {
        const text = androidValue(element, key)?.text;
        if (text) setAttribute(element, androidAttribute(key, textValue(qualified(text, packageName))));
      }
      checkComponent(app, into, element, place);
      if (element.name !== 'activity-alias') components.push({ className: nameOf(element), place });
    } else if (present && isModule) continue;
    else application.children = application.children.filter((each) => each !== present);
    application.children.push(element);
    added(element);
  }
  return components;
}

/** For what would keep Android from installing the app. */
function checkComponent(app: App, manifest: XmlElement, element: XmlElement, place: Place): void {
  const name = nameOf(element);
  const refuse = (problem: string, hint?: string): never => {
    throw fault('manifest', `the ${`${element.name} ${name}`.trim()} ${problem}`, { ...place, hint });
  };
  const manifests = [manifest, ...app.parts.filter(({ isBase }) => !isBase).map((part) => part.manifest)];
  const present = manifests
    .flatMap((each) => childrenOf(childrenOf(each, 'application')[0]))
    .filter((each) => COMPONENTS.includes(each.name));
  const isThere = (wanted: string | undefined): boolean =>
    present.some((each) => qualified(nameOf(each), app.packageName) === wanted);
  if (!name) refuse('has no android:name');
  if (isThere(name)) refuse('is in the app already');
  if (element.name === 'activity-alias' && !isThere(androidValue(element, 'targetActivity')?.text))
    refuse('has no targetActivity that comes before it');
  const authoritiesOf = (each: XmlElement): string[] => androidValue(each, 'authorities')?.text?.split(';') ?? [];
  if (element.name === 'provider' && !androidValue(element, 'authorities')) refuse('has no android:authorities');
  const taken = authoritiesOf(element).find((each) => present.flatMap(authoritiesOf).includes(each));
  if (taken) refuse(`has the authority ${taken}, which the app has already`);
  const [usesSdk] = childrenOf(manifest, 'uses-sdk');
  const target = androidValue(usesSdk, 'targetSdkVersion') ?? androidValue(usesSdk, 'minSdkVersion');
  const isStrict = target && (target.kind === Kind.string || target.data >= FIRST_SDK_THAT_WANTS_EXPORTED);
  if (
    isStrict &&
    element.name !== 'provider' &&
    childrenOf(element, 'intent-filter').length > 0 &&
    !androidValue(element, 'exported')
  )
    refuse(
      'has an intent filter and no android:exported, so Android 12 would not install the app',
      'Add android:exported="true" or "false".',
    );
}
