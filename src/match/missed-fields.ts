// The fields that a rule names, though a compiler has left no read or write of them to hook.

import type { Remedy } from '../errors/diagnostic.js';
import { isPlatformClass } from '../hierarchy/framework.js';
import { type ClassInfo, type FieldInfo, has } from '../model/program.js';
import { Access, STRING } from '../model/types.js';
import { type CallPattern, internalNames } from '../rules/patterns.js';
import { keepField, type Program } from '../source/index.js';
import type { Matcher } from './select.js';

export interface MissedField {
  readonly name: string;
  readonly reason: string;
  readonly remedy: Remedy;
}

export function missedFields({ selector, use }: Matcher, program: Program): MissedField[] {
  return (selector.calls ?? []).flatMap((pattern) => {
    const isNamed = ['reads', 'writes'].includes(pattern.key) && pattern.owner?.isExact && pattern.method.isNamed;
    const missed = isNamed ? missedField(pattern, program) : undefined;
    if (missed) use.noteCalls([pattern]);
    return missed ?? [];
  });
}

function missedField(
  { key, text, owner: glob, method }: CallPattern,
  { hierarchy, names, source }: Program,
): MissedField | undefined {
  const name = method.name.text;
  const owner = internalNames(glob!.text)
    .map((each) => source.classes.find(each))
    .find(Boolean);
  if (!owner) return undefined;
  for (const holder of [owner, ...[...hierarchy.ancestors(owner.name)].flatMap((each) => hierarchy.find(each) ?? [])]) {
    const field = holder.fields().find((each) => names.originalFieldName({ ...each, owner: holder.name }) === name);
    if (!field) continue;
    return key === 'reads' && isConstant(holder, field)
      ? {
          name: text,
          reason: 'which is a constant that the compiler inlined',
          remedy: { hint: 'Select the methods that hold its value, as with usesString.' },
        }
      : undefined;
  }
  const isMoved = names.holdersOfField(names.originalClass(owner.name), name).length > 0;
  if (!names.isMapped || isMoved || !hierarchy.isInput(owner.name)) return undefined;
  const keep = keepField(names.originalClass(owner.name), name);
  return {
    name: text,
    reason: 'which is not in the input: R8 inlined or removed it, if it was there',
    remedy: { hint: keep, keepRules: [keep] },
  };
}

function isConstant(owner: ClassInfo, field: FieldInfo): boolean {
  const initializer = owner.methods().find(({ name }) => name === '<clinit>');
  // The stubs in android.jar need not have an initialiser, so there only a stored value tells.
  if (isPlatformClass(owner.name) && !owner.constants().has(field.name)) return false;
  return (
    has(field, Access.static) &&
    has(field, Access.final) &&
    (field.descriptor.length === 1 || field.descriptor === STRING) &&
    !initializer?.code().fields.some((each) => each.writes && each.field.name === field.name)
  );
}
