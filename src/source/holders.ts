// Which classes of the artifact may hold the code of some classes of the source. It may say yes wrongly.
import type { ClassInfo } from '../model/program.js';
import { classOfType } from '../model/types.js';
import type { Program } from './source.js';

/** `test` takes the name that a compiler gave a class, before R8. */
export function holdersOfCode(test: (compiled: string) => boolean, program: Program): (owner: ClassInfo) => boolean {
  const { hierarchy, names } = program;
  const { mapping } = names;
  if (!mapping) return (owner) => test(owner.name) || isShared(owner, program);

  const named = new Set(mapping.holdersOf(mapping.mentionsWhere(test)));
  for (const { name } of hierarchy.input) if (test(names.originalClass(name))) named.add(name);
  // A lambda or a merged class need not say whose code it has. It is then made in such code, or it calls some.
  let made: Set<string> | undefined;
  return (owner) => {
    if (named.has(owner.name)) return true;
    if (!isShared(owner, program)) return false;
    made ??= classesMadeIn([...named].flatMap((name) => hierarchy.versionsOf(name)));
    return (
      made.has(owner.name) ||
      owner.methods().some((method) => method.code().calls.some(({ target }) => named.has(target.owner)))
    );
  };
}

function classesMadeIn(owners: readonly ClassInfo[]): Set<string> {
  const made = new Set<string>();
  for (const owner of owners)
    for (const method of owner.methods()) {
      const { types, fields } = method.code();
      for (const type of types) made.add(classOfType(type));
      for (const { field, isStatic } of fields) if (isStatic) made.add(field.owner);
    }
  return made;
}

/** For the classes that may hold a method with one of these texts in its name. Lambdas and merged classes always may. */
export function holdersOfNames(texts: readonly string[], program: Program): (owner: ClassInfo) => boolean {
  const { mapping } = program.names;
  if (!mapping) return () => true;
  const holds = ({ name }: { name: string }): boolean => texts.some((text) => name.includes(text));
  const named = new Set(mapping.holdersOf(mapping.allMentions().filter(holds)));
  return (owner) => named.has(owner.name) || isShared(owner, program) || owner.methods().some(holds);
}

function isShared(owner: ClassInfo, { source }: Program): boolean {
  return source.classes.isSynthetic(owner) || source.classes.classIdOf(owner) !== undefined;
}
