// Rules of type manifest.
import type { Diagnostic } from '../errors/diagnostic.js';
import { didYouMean, nearest } from '../errors/suggest.js';
import { childrenOf, flagValue, newElement, setAttribute, textValue, type XmlElement } from '../resources/model.js';
import { androidAttribute, androidValue } from '../resources/platform.js';
import { Format } from '../resources/values.js';
import type { ManifestRule } from '../rules/edit-rule.js';
import type { App } from './app.js';
import { addToRoot, applicationOf, type Component, merge, nameOf } from './merge.js';
import { trustUserCertificates } from './network-security.js';
import { compileValue, type Note } from './resources.js';

const PERMISSION = /^uses-permission(?:-sdk-(?:23|m))?$/;

/** Gives the components that it adds. */
export async function editManifest(
  app: App,
  rule: ManifestRule,
  note: Note,
  warnings: Diagnostic[],
): Promise<Component[]> {
  const { debuggable, profileable, addPermissions, metaData } = rule;
  removePermissions(app, rule, note, warnings);
  const text = rule.merge === undefined ? undefined : await import('../resources/text-xml.js');
  const other = text?.compileXml(rule.merge!, app, (value) => value.replace(/\$\{applicationId\}/g, app.packageName));
  const components = app.bases.flatMap(({ manifest }) => {
    const application = applicationOf(manifest);
    if (debuggable !== undefined) {
      setAttribute(application, androidAttribute('debuggable', flagValue(debuggable)));
      note('the app', debuggable ? 'is debuggable' : 'is not debuggable');
    }
    if (profileable !== undefined) {
      application.children = application.children.filter((each) => !('name' in each) || each.name !== 'profileable');
      if (profileable)
        application.children.push(newElement('profileable', [androidAttribute('shell', flagValue(true))]));
      note('the app', profileable ? 'is profileable' : 'is not profileable');
    }
    for (const permission of addPermissions) {
      const present = childrenOf(manifest, 'uses-permission').find((each) => nameOf(each) === permission);
      const limit = present && androidValue(present, 'maxSdkVersion');
      if (present) present.attributes = present.attributes.filter(({ value }) => value !== limit);
      else addToRoot(manifest, named('uses-permission', permission));
      note(permission, present && !limit ? 'was asked for already' : 'is asked for');
    }
    for (const [name, written] of metaData) {
      const element =
        childrenOf(application, 'meta-data').find((each) => nameOf(each) === name) ?? named('meta-data', name);
      if (!application.children.includes(element)) application.children.push(element);
      // Android would prefer a resource to the value.
      element.attributes = element.attributes.filter(({ value }) => value !== androidValue(element, 'resource'));
      const value = compileValue(
        app,
        written,
        written.isText ? Format.string : Format.any & ~(/^-?\d+$/.test(written.text) ? Format.float : 0),
        name,
      );
      const isFile = /^@(?!(?:android:)?(?:string|integer|bool|color|dimen)\/)\w+[:/]/.test(written.text);
      if (isFile)
        element.attributes = element.attributes.filter((each) => each.value !== androidValue(element, 'value'));
      setAttribute(element, androidAttribute(isFile ? 'resource' : 'value', value));
      note(`meta-data ${name}`, 'is set');
    }
    return other ? merge(app, manifest, other, { file: rule.merge!, isModule: false }, note) : [];
  });
  if (rule.trustUserCertificates) {
    trustUserCertificates(app);
    note('the app', 'trusts the certificates that a user has installed');
  }
  return components;
}

function named(tag: string, name: string): XmlElement {
  return newElement(tag, [androidAttribute('name', textValue(name))]);
}

function removePermissions(
  app: App,
  { removePermissions: names, origin }: ManifestRule,
  note: Note,
  warnings: Diagnostic[],
): void {
  for (const name of names) {
    const all = app.parts.flatMap(({ manifest }) => childrenOf(manifest).filter((each) => PERMISSION.test(each.name)));
    const found: unknown[] = all.filter((each) => nameOf(each) === name);
    for (const { manifest } of app.parts) manifest.children = manifest.children.filter((each) => !found.includes(each));
    if (found.length > 0) note(name, 'is no longer asked for');
    else
      warnings.push({
        code: 'no-match',
        message: `the app does not ask for ${name}`,
        ...origin,
        hint: didYouMean(nearest(name, all.map(nameOf))),
      });
  }
}
