// Fits a plugin to its host: leaves out the classes that are there already, and gives the rest the host's names.
import { renameClasses } from '../artifact/rename.js';
import { HookRenaming } from '../match/hook-renaming.js';
import { type ClassInfo, has, isSameWritten } from '../model/program.js';
import { renamingOfClasses } from '../model/renaming.js';
import { Access, dotted, slashed } from '../model/types.js';
import { isGeneratedClass, type Program } from '../source/index.js';
import { isShared, type Plugin } from './plugin.js';

export interface Fitted {
  readonly plugin: Plugin;
  /** Those that it needs, at any depth. */
  readonly needs: readonly Fitted[];
  /** What its class loader defines. */
  readonly classes: ReadonlyMap<string, ClassInfo>;
  readonly common: readonly { readonly name: string; readonly differs?: boolean }[];
  /** Its classes as the source has them, for the plugins that build on it. */
  readonly asCompiled: readonly ClassInfo[];
  readonly entry: string;
}

/** The host's class of this name, if the plugin may see it. */
export function sharedClass(name: string, plugin: Plugin, { hierarchy, names }: Program): ClassInfo | undefined {
  // A packed plugin lists what it sees by the names in the host.
  const listed = plugin.container ? name : names.originalClass(name);
  return isShared(plugin, dotted(listed)) ? hierarchy.versionsOf(name)[0] : undefined;
}

export function fit(plugin: Plugin, needs: readonly Fitted[], host: Program): Fitted {
  const isRenamed = host.names.isMapped && !plugin.container;
  // Of a multi-release JAR, the loader takes the base versions.
  const all = new Map(
    plugin.classes
      .filter(({ file }) => !file.includes('!/META-INF/'))
      .toReversed()
      .map((each) => [each.name, each]),
  );
  const common: Fitted['common'][number][] = [];
  for (const [name, own] of all) {
    const residual = isRenamed ? host.source.classes.find(name)?.name : name;
    const other =
      sharedClass(residual ?? '', plugin, host) ?? needs.find(({ classes }) => classes.has(name))?.classes.get(name);
    if (!other) continue;
    common.push({
      name: dotted(name),
      ...(!isRenamed && { differs: !isGeneratedClass(own) && !isSameWritten(own, other) }),
    });
    all.delete(name);
  }
  // What a compiler made for a class that is left out has no use without it.
  const leftOut = new Set(common.map(({ name }) => slashed(name)));
  const kept = [...all.values()]
    .reverse()
    .filter((each) => !(has(each, Access.synthetic) && leftOut.has(each.name.replace(/\$\$.*|\$\d+$/, ''))));
  const byName = (classes: readonly ClassInfo[]): Map<string, ClassInfo> =>
    new Map(classes.map((each) => [each.name, each]));
  const fitted = { plugin, needs, common: common.reverse(), entry: plugin.entry };
  if (!isRenamed)
    return { ...fitted, classes: byName(kept), asCompiled: kept.map((each) => withOriginalParents(each, host)) };

  // R8 may have given one of the host's classes a name that the plugin uses too.
  const aside = (name: string): string => (all.has(name) && sharedClass(name, plugin, host) ? `${name}$$plugin` : name);
  const apart = kept.some(({ name }) => aside(name) !== name) ? renameClasses(kept, renamingOfClasses(aside)) : kept;
  const renaming = new HookRenaming([...needs.flatMap(({ asCompiled }) => asCompiled), ...apart], host);
  return {
    ...fitted,
    classes: byName(renameClasses(apart, renaming)),
    asCompiled: apart,
    entry: dotted(aside(slashed(plugin.entry))),
  };
}

function withOriginalParents(owner: ClassInfo, { names }: Program): ClassInfo {
  if (!names.isMapped) return owner;
  return Object.create(owner, {
    superName: { value: owner.superName && names.originalClass(owner.superName) },
    interfaces: { value: owner.interfaces.map((name) => names.originalClass(name)) },
    methods: { value: () => owner.methods() },
    fields: { value: () => owner.fields() },
  });
}
