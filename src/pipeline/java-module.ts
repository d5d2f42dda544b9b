// What a run does for an input that is a Java module, so that it still starts on the module path, beside other hooked ones.

import { modulesWith, openModule } from '../artifact/java-module.js';
import type { Layout } from '../artifact/layout.js';
import { renameClasses } from '../artifact/rename.js';
import { Runtime } from '../emit/runtime-calls.js';
import { listOf } from '../errors/suggest.js';
import type { Hierarchy } from '../hierarchy/hierarchy.js';
import { type ClassInfo, classesUsedBy } from '../model/program.js';
import { renamingOfClasses } from '../model/renaming.js';
import type { Report } from '../model/report.js';
import { dotted, packageOf, withoutPackage } from '../model/types.js';
import { OWN_PACKAGES } from '../source/index.js';

/** These share nothing between their users, so each module can have a copy. */
const UNSHARED = [Runtime.logEnter, Runtime.beginSection, Runtime.originalName].map(({ owner }) => owner);

export class JavaModule {
  /** For the classes of the runtime that go into a package of the module's own. */
  readonly newHomes: ReadonlyMap<string, string>;
  private readonly name: string;
  private readonly layout: Layout;
  private readonly hierarchy: Hierarchy;

  constructor(name: string, layout: Layout, hierarchy: Hierarchy) {
    this.name = name;
    this.layout = layout;
    this.hierarchy = hierarchy;
    const home = `${OWN_PACKAGES}module_${name.replace(/\W/g, '_')}/`;
    this.newHomes = new Map(
      UNSHARED.filter((each) => !hierarchy.find(each)).map((each) => [each, home + withoutPackage(each)]),
    );
  }

  /** Gives the classes to add in the place of `added`. `called` are the hooks and the runtime that woven code calls. */
  adopt(
    added: readonly ClassInfo[],
    called: readonly string[],
    classpath: readonly string[],
    report: Report,
  ): ClassInfo[] {
    const { hierarchy, layout, newHomes } = this;
    const renaming = renamingOfClasses((name) => newHomes.get(name) ?? name);
    const isConcerned = (each: ClassInfo): boolean =>
      [each.name, ...classesUsedBy(each)].some((name) => newHomes.has(name));
    const classes = added
      .flatMap((each) => (isConcerned(each) ? renameClasses([each], renaming) : each))
      .filter(({ name }) => !hierarchy.isInput(name));

    const own = new Set(added.map(({ name }) => name));
    const used = [...called, ...added.flatMap((each) => [...classesUsedBy(each)])];
    const foreign = new Set(used.filter((name) => !own.has(name) && !hierarchy.isInput(name)));
    const required = modulesWith(foreign, classpath, layout.root.workspace).filter((name) => name !== this.name);
    if (classes.length + required.length > 0) openModule(layout.classHome.archive, required);

    const packages = new Set(hierarchy.input.map(({ name }) => packageOf(name)));
    const shared = classes
      .map(({ name }) => packageOf(name))
      .filter((name) => !packages.has(name) && !name.startsWith(OWN_PACKAGES));
    if (shared.length > 0)
      report.notes = [
        ...(report.notes ?? []),
        {
          code: 'shared-package',
          message: `the module ${this.name} now has ${listOf([...new Set(shared)].map(dotted))}, which no other module on the module path may have`,
          hint: 'To hook several modules, give the hooks and methodhook-runtime.jar with --classpath, and put them on the module path.',
        },
      ];
    return classes;
  }
}
