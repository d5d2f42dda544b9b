// Puts a class of ours where the platform starts: a JAR's main class, or an app's component factory.
import type { Layout } from '../artifact/layout.js';
import { fault } from '../errors/diagnostic.js';
import { childrenOf, setAttribute, textValue, type XmlElement } from '../resources/model.js';
import { androidAttribute, androidValue } from '../resources/platform.js';
import { formatManifest, isManifest, parseManifest } from '../sign/jar-manifest.js';
import type { App } from './app.js';
import { applicationOf, nameOf, qualified } from './merge.js';

const MAIN_CLASS = /^Main-Class: */i;

export function mainClassOf({ root }: Layout): string | undefined {
  const entry = root.entries.find(({ name }) => isManifest(name));
  const line = entry && parseManifest(root.read(entry)).main.find((each) => MAIN_CLASS.test(each));
  return line && Buffer.from(line.replace(MAIN_CLASS, ''), 'latin1').toString().trim().replaceAll('/', '.');
}

/** Gives the one that it had. */
export function replaceMainClass(layout: Layout, name: string): string {
  const { root } = layout;
  const former = mainClassOf(layout);
  if (!former)
    throw fault('unsupported', 'it has no Main-Class, so there is no start at which to take an update', {
      file: root.zip.file,
    });
  const entry = root.entries.find((each) => isManifest(each.name))!;
  const { main, sections } = parseManifest(root.read(entry));
  root.replaceManifest(
    entry,
    formatManifest({ main: main.map((line) => (MAIN_CLASS.test(line) ? `Main-Class: ${name}` : line)), sections }),
  );
  return former;
}

/** The class that an attribute of `application` names, or nothing. */
export function applicationClass(app: App, attribute: 'name' | 'appComponentFactory'): string {
  const name = androidValue(applicationOf(app.bases[0]!.manifest), attribute)?.text;
  return name ? qualified(name, app.packageName) : '';
}

/** Gives the one that it had, or nothing. */
export function replaceFactory(app: App, name: string): string {
  const former = applicationClass(app, 'appComponentFactory');
  for (const { manifest } of app.bases)
    setAttribute(applicationOf(manifest), androidAttribute('appComponentFactory', textValue(name)));
  return former;
}

/** By the name of the class. */
export function componentsOf(app: App): Map<string, XmlElement> {
  const all = app.parts.flatMap(({ manifest }) => childrenOf(applicationOf(manifest)));
  const withClass = all.filter(({ name }) => ['activity', 'service', 'receiver', 'provider'].includes(name));
  return new Map(withClass.map((each) => [qualified(nameOf(each), app.packageName), each]));
}
