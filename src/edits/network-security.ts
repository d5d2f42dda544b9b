// Makes an app trust the certificates that a user has installed, such as a test proxy's.
import {
  childrenOf,
  flagValue,
  isBag,
  Kind,
  newElement,
  setAttribute,
  textValue,
  type Value,
  type XmlAttribute,
  type XmlElement,
} from '../resources/model.js';
import { androidAttribute, androidValue } from '../resources/platform.js';
import type { App } from './app.js';
import { applicationOf } from './merge.js';
import { freePath } from './resources.js';

const NAME = 'methodhook_network_security';

const plain = (name: string, value: Value): XmlAttribute => ({ namespace: '', name, id: 0, value });

export function trustUserCertificates(app: App): void {
  const first = applicationOf(app.bases[0]!.manifest);
  // A Set's iterator also visits what an alias leads to.
  const ids = new Set([androidValue(first, 'networkSecurityConfig')?.data ?? 0]);
  let hasConfig = false;
  for (const id of ids)
    for (const { part, variants } of app.withId(id))
      for (const value of variants().values()) {
        if (isBag(value)) continue;
        if (value.kind === Kind.reference) ids.add(value.data);
        if (!value.isFile) continue;
        part.write(value.text!, part.encoding.writeXml(trusting(part.readXml(value.text!))));
        hasConfig = true;
      }
  if (hasConfig) return;

  const root = newElement('network-security-config');
  // Once there is a config, Android ignores this attribute of the manifest.
  const cleartext = androidValue(first, 'usesCleartextTraffic');
  const [flag] =
    cleartext?.kind === Kind.reference ? (app.withId(cleartext.data)[0]?.variants().values() ?? []) : [cleartext];
  root.children.push(
    newElement(
      'base-config',
      flag && !isBag(flag) ? [plain('cleartextTrafficPermitted', flagValue(flag.data !== 0))] : [],
    ),
  );
  const path = freePath(app.bases[0]!, { type: 'xml', name: NAME, qualifiers: '' }, '.xml');
  const data = app.add('xml', NAME, { ...textValue(path), isFile: true });
  for (const base of app.bases) {
    base.write(path, base.encoding.writeXml(trusting(root)));
    setAttribute(
      applicationOf(base.manifest),
      androidAttribute('networkSecurityConfig', { kind: Kind.reference, data }),
    );
  }
}

function trusting(root: XmlElement): XmlElement {
  const ensure = (parent: XmlElement, name: string, children: XmlElement[]): XmlElement => {
    if (childrenOf(parent, name).length === 0) parent.children.push({ ...newElement(name), children });
    return childrenOf(parent, name)[0]!;
  };
  const certificates = (source: string): XmlElement => newElement('certificates', [plain('src', textValue(source))]);
  ensure(ensure(root, 'base-config', []), 'trust-anchors', [certificates('system')]);
  // A domain without anchors of its own inherits them.
  const visit = (element: XmlElement): void => {
    childrenOf(element).forEach(visit);
    if (element.name !== 'trust-anchors') return;
    const isUsers = ({ attributes }: XmlElement): boolean =>
      attributes.some(({ name, value }) => name === 'src' && value.text === 'user');
    if (!childrenOf(element).some(isUsers)) element.children.push(certificates('user'));
    setAttribute(childrenOf(element).find(isUsers)!, plain('overridePins', flagValue(true)));
  };
  childrenOf(root)
    .filter(({ name }) => name !== 'debug-overrides')
    .forEach(visit);
  return root;
}
