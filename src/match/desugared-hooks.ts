// An app with core library desugaring passes a j$.time.LocalDate where a hook, which was compiled apart, takes a java.time one.
import { type Diagnostic, MethodhookError } from '../errors/diagnostic.js';
import { cached } from '../model/cached.js';
import type { CallSite, ClassInfo, MethodInfo } from '../model/program.js';
import { type Renaming, renamingOfClasses } from '../model/renaming.js';
import { dotted, renameTypes } from '../model/types.js';
import { declarationOfField, displayName, keepClass, type Program, sitesIn, twinOf } from '../source/index.js';

/**
 * The names that the hooks need to exchange such objects with the app. Nothing if they exchange none, since their own use of
 * java.* works as it is. Throws if the app's library lacks what they would then call.
 */
export function desugaredNames(
  hooks: readonly ClassInfo[],
  isRoot: (owner: ClassInfo, method: MethodInfo) => boolean,
  program: Program,
): Renaming | undefined {
  const { hierarchy, names } = program;
  const renaming = renamingOfClasses((name) => twinOf(name, hierarchy));
  const hasTwins = ({ descriptor }: { descriptor: string }): boolean =>
    renameTypes(descriptor, renaming.class) !== descriptor;
  const isOfApp = ({ target }: CallSite): boolean => hierarchy.isInput(names.residualClass(target.owner));
  const exchanges = (owner: ClassInfo, method: MethodInfo): boolean =>
    (hasTwins(method) && isRoot(owner, method)) ||
    sitesIn(method).some((site) => isOfApp(site) && hasTwins(site.target));
  if (!hooks.some((owner) => owner.methods().some((method) => exchanges(owner, method)))) return undefined;

  const own = new Set(hooks.map(({ name }) => name));
  const faults = new Map<string, Diagnostic>();
  for (const owner of hooks)
    for (const method of owner.methods())
      for (const site of sitesIn(method)) {
        const { target } = site;
        const isChanged = hasTwins(target) || renaming.class(target.owner) !== target.owner;
        if (!isChanged || own.has(target.owner) || isOfApp(site) || links(site, renaming, program)) continue;
        const used = `${dotted(target.owner)}.${target.name}`;
        const twin = renaming.class(target.owner);
        const keepRules = twin === target.owner ? undefined : [keepClass(twin, '*;')];
        cached(
          faults,
          used,
          (): Diagnostic => ({
            code: 'hook-dependency',
            message: `the hook uses ${used}, which does not go with the app's desugared library`,
            class: dotted(owner.name),
            method: displayName(method),
            hint: `${keepRules ? `If R8 removed it, keep it: ${keepRules[0]}\n` : ''}Make the hook part of the app, or let it take Object.`,
            ...(keepRules && { keepRules }),
          }),
        );
      }
  if (faults.size > 0) throw new MethodhookError([...faults.values()]);
  return renaming;
}

function links({ target, access }: CallSite, renaming: Renaming, { hierarchy }: Program): boolean {
  if (access) return declarationOfField(renaming.field(access.field), { hierarchy }) !== undefined;
  const renamed = renaming.method(target);
  const owner = hierarchy.find(renamed.owner);
  return (
    owner !== undefined && (hierarchy.resolve(renamed) !== undefined || hierarchy.inherited(owner, renamed).length > 0)
  );
}
