// --module: another APK's resources, assets and components. Its classes go the way of hooks.
import { extname } from 'node:path';
import { traitsOf } from '../artifact/kinds.js';
import type { Layout } from '../artifact/layout.js';
import { fault } from '../errors/diagnostic.js';
import { isBag } from '../resources/model.js';
import { App, type AppPart } from './app.js';
import { type Component, merge } from './merge.js';
import { freePath, type Note } from './resources.js';

/** Below this API level, Android takes an id above the app's own for no resource. */
const FIRST_SDK_WITH_HIGH_IDS = 26;

export function addModule(app: App, layout: Layout, minSdk: number, note: Note): Component[] {
  const { file } = layout.root.zip;
  if (traitsOf(layout).apks !== 'one') throw fault('unsupported', 'a module has to be an APK', { file });
  if (layout.platform.minSdk! > minSdk)
    throw fault('module-clash', `it needs API ${layout.platform.minSdk}, but the app starts at ${minSdk}`, {
      file,
      hint: `Build it with minSdk ${minSdk}.`,
    });
  const source = new App(layout).parts[0]!;
  const native = source.paths().find((path) => path.startsWith('lib/'));
  if (native)
    throw fault('unsupported', "a module's native libraries cannot be added", { file: source.fileOf(native) });
  const used = new Set(source.resources.map(({ id }) => id >>> 24));
  for (const [id, name] of [...source.table.packages()].filter(([each]) => used.has(each))) {
    const isTaken = app.parts.some(({ table }) => table.packages().has(id));
    if (isTaken || id < 2 || (id > 0x7f && minSdk < FIRST_SDK_WITH_HIGH_IDS))
      throw fault(
        'module-clash',
        `its resources have the package id 0x${id.toString(16)}, which the app ${isTaken ? 'has too' : 'cannot use'}`,
        {
          file,
          hint: "Link it with aapt2's --package-id 0x64 --allow-reserved-package-id.",
        },
      );
    if (app.parts.some(({ table }) => [...table.packages().values()].includes(name)))
      throw fault('module-clash', `its resources have the package name ${name}, which the app has too`, { file });
    for (const { table } of app.bases) table.addPackage(id, name);
    note(`the resources of ${name}`, `are added as package 0x${id.toString(16)}`);
  }
  for (const base of app.bases) copyResources(source, base);
  for (const path of source
    .paths()
    .filter((each) => each.startsWith('assets/') && !each.startsWith('assets/dexopt/'))) {
    const bytes = source.read(path)!;
    if (app.parts.some((part) => part.read(path)?.equals(bytes) === false))
      throw fault('module-clash', 'the app has another asset of this name', { file: source.fileOf(path) });
    for (const base of app.bases) base.write(path, bytes);
    note(path, 'is added');
  }
  return app.bases.flatMap(({ manifest }) =>
    merge(app, manifest, source.manifest, { file: source.fileOf(source.encoding.manifestName), isModule: true }, note),
  );
}

/** Files get paths of their own, since the app may have the same ones. */
function copyResources(source: AppPart, base: AppPart): void {
  for (const resource of source.resources)
    for (const [qualifiers, value] of resource.variants()) {
      const bytes = !isBag(value) && value.isFile ? source.read(value.text!) : undefined;
      if (isBag(value) || !bytes) {
        base.put(resource, qualifiers, isBag(value) ? value : { ...value, isFile: false });
        continue;
      }
      const extension = value.text!.endsWith('.9.png') ? '.9.png' : extname(value.text!).replace(/[^\w.]/g, '_');
      const path = freePath(base, { ...resource, qualifiers }, extension);
      const isCompiled = extension === '.xml' && resource.type !== 'raw';
      base.write(path, isCompiled ? base.encoding.writeXml(source.readXml(value.text!)) : bytes);
      base.put(resource, qualifiers, { ...value, text: path });
    }
}
