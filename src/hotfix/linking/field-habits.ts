// What the released code does with the values of each field. That shows what R8 has assumed of them.
import { append } from '../../model/cached.js';
import { keyOfMember } from '../../model/program.js';
import { isReference } from '../../model/types.js';
import { testsForNull } from './origins.js';
import type { World } from './world.js';

/** By `keyOfMember`. */
export interface FieldHabits {
  /** The code sets them to null or tests for that, so R8 has not taken them to be never null. */
  readonly nullable: ReadonlySet<string>;
  /** The types that a value is cast to, each with the class whose code reads it. */
  readonly casts: ReadonlyMap<string, readonly { type: string; reader: string | undefined }[]>;
}

export function fieldHabitsOf({ released, remnants }: World): FieldHabits {
  const nullable = new Set<string>();
  const casts = new Map<string, { type: string; reader: string | undefined }[]>();
  for (const owner of released.hierarchy.input)
    for (const method of owner.methods()) {
      const fields = method.code().fields.filter(({ field }) => isReference(field.descriptor));
      if (fields.length === 0) continue;
      const trace = method.trace({ keepsOrigins: true });
      for (const { at, field, writes } of fields) {
        const isNull = writes
          ? trace.writes.get(at)?.value?.kind === 'number'
          : testsForNull(trace, (known) => known?.kind === 'result' && known.at === at);
        if (isNull) nullable.add(keyOfMember(field));
      }
      for (const { type, of } of trace.casts!.values()) {
        const read = of?.kind === 'result' ? fields.find(({ at }) => at === of.at) : undefined;
        if (read)
          append(casts, keyOfMember(read.field), {
            type,
            reader: remnants.stackAt({ owner, method }, read.at)[0]?.owner,
          });
      }
    }
  return { nullable, casts };
}
