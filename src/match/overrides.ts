// createIfMissing: the overrides that a selected class needs, so that a method which it only inherits can be hooked.
import { type Hierarchy, type Inherited, OBJECT_CLASS } from '../hierarchy/hierarchy.js';
import { type ClassInfo, has, keyOfMethod, type MethodInfo, standIn } from '../model/program.js';
import { Access, dotted, isInitializer, packageOf } from '../model/types.js';
import { isGeneratedMethod, keepClass, keepRule, type Program, type Written } from '../source/index.js';
import type { Match } from './match.js';
import type { Matcher } from './select.js';

export function missingOverrides(matcher: Matcher, owner: ClassInfo, program: Program): Match[] {
  const { hierarchy, names, source } = program;
  if (
    !matcher.selector.createIfMissing ||
    has(owner, Access.interface) ||
    source.classes.isSynthetic(owner) ||
    !matcher.admitsClass(owner)
  )
    return [];
  const superclasses = hierarchy.superclasses(owner);
  const isSelected = (name: string): boolean => hierarchy.isInput(name) && matcher.admitsClass(hierarchy.find(name)!);
  const seen = new Set(owner.methods().map(keyOfMethod));
  const matches: Match[] = [];
  for (const name of hierarchy.ancestorsOf(owner)) {
    for (const candidate of hierarchy.methodsOf(name)) {
      if (seen.has(keyOfMethod(candidate)) || !isOverridable(candidate)) continue;
      const declared = writtenOf({ from: name, method: candidate }, program);
      if (matcher.keys.admitsSignature(declared) !== 'named') continue;
      seen.add(keyOfMethod(candidate));
      if (names.isMapped && declaresUnderAnotherName(owner, declared, program)) continue;
      const inherited = implementationOf(owner, candidate, hierarchy);
      if (
        !inherited ||
        has(inherited.method, Access.abstract | Access.bridge) ||
        !matcher.keys.admitsAccess(inherited.method.access)
      )
        continue;
      const { from, method } = inherited;
      const inherits = (parent: string): boolean => parent === from || hierarchy.ancestors(parent).has(from);
      // Once for each chain: a selected class above has the method, or gets it.
      if (isSelected(from) || superclasses.some((each) => inherits(each) && isSelected(each))) continue;
      const parent = [owner.superName!, ...owner.interfaces].find(inherits) ?? owner.superName!;
      // Synthetic, so that a compiler does not hold subclasses to its visibility. A later Android may widen its own.
      const visibility = hierarchy.find(from) ? method.access & (Access.public | Access.protected) : Access.public;
      const original = { ...declared, owner: names.originalClass(owner.name), compiled: undefined };
      matcher.use.note(original, undefined);
      matches.push({
        method: standIn(
          method.name,
          method.descriptor,
          visibility | (method.access & Access.varargs) | Access.synthetic,
          method,
        ),
        original,
        named: true,
        overrides: { parent, onInterface: parent !== owner.superName },
        ...obstacleTo(owner, inherited, program),
      });
    }
  }
  return matches;
}

/** Where only `super.onCreate(…)` calls the inherited method, R8 may rename it, and it no longer looks overridden. */
function declaresUnderAnotherName(owner: ClassInfo, inherited: Written, { source }: Program): boolean {
  return owner.methods().some((method) => keyOfMethod(source.declaredAs(owner, method)) === keyOfMethod(inherited));
}

function isOverridable(method: MethodInfo): boolean {
  return !has(method, Access.private | Access.static) && !isInitializer(method.name) && !isGeneratedMethod(method);
}

function writtenOf({ from, method }: Inherited, { hierarchy, source }: Program): Written {
  const owner = hierarchy.find(from);
  return owner ? source.declaredAs(owner, method) : source.byName({ ...method, owner: from });
}

/** The method that a call runs today: that of the nearest superclass, or else of the most specific interface. */
function implementationOf(owner: ClassInfo, method: MethodInfo, hierarchy: Hierarchy): Inherited | undefined {
  const all = hierarchy.inherited(owner, method);
  const isInterface = ({ from }: Inherited): boolean => has(hierarchy.outline(from)!, Access.interface);
  const specific = all.filter(
    ({ from }) => !all.some((other) => isInterface(other) && hierarchy.ancestors(other.from).has(from)),
  );
  return all.find((each) => !isInterface(each)) ?? specific.find((each) => !has(each.method, Access.abstract));
}

function obstacleTo(owner: ClassInfo, inherited: Inherited, program: Program): Pick<Match, 'skip' | 'loss'> {
  const { hierarchy, names, source } = program;
  const { from, method } = inherited;
  const shown = (name: string): string => dotted(names.originalClass(name));
  const chain = hierarchy.superclasses(owner);
  const unknown = chain.find((name) => !hierarchy.outline(name));
  if (unknown && (from === OBJECT_CLASS || !chain.includes(from)))
    return {
      skip: `its superclass ${shown(unknown)} is unknown, and may have made it final`,
      loss: { hint: 'Give that class with --classpath.' },
    };
  if (hierarchy.inherited(owner, method).some((each) => has(each.method, Access.final))) {
    // R8 makes final what nothing overrides.
    const loss =
      names.isMapped && hierarchy.isInput(from) ? { keepRules: [keepRule(writtenOf(inherited, program))] } : undefined;
    return { skip: 'the inherited method is final', loss };
  }
  if (!has(method, Access.public | Access.protected) && packageOf(from) !== packageOf(owner.name))
    return { skip: 'the inherited method is private to its package' };
  if (source.classes.classIdOf(owner))
    return {
      skip: 'R8 merged its class with others',
      loss: { keepRules: [keepClass(names.originalClass(owner.name))] },
    };
  // A class's method wins over any interface's.
  const diverted = (chain.includes(from) ? [] : hierarchy.descendants(owner.name)).find((name) => {
    const below = hierarchy.find(name)!;
    const runs = below.methods().some((each) => keyOfMethod(each) === keyOfMethod(method))
      ? undefined
      : implementationOf(below, method, hierarchy);
    return runs !== undefined && runs.from !== from && has(hierarchy.outline(runs.from)!, Access.interface);
  });
  return diverted
    ? {
        skip: `an override would hide the default method that ${shown(diverted)} runs`,
        loss: { hint: 'Select the interface that has the method.' },
      }
    : {};
}
