// `returns`: a constant from a config, as a value of a method's return type.

import { Misfit } from '../emit/misfit.js';
import { fit, text, unwrapped, zeroOf } from '../emit/values.js';
import type { Hierarchy } from '../hierarchy/hierarchy.js';
import type { Value } from '../model/edit.js';
import { isReference, typeName } from '../model/types.js';
import type { Constant } from '../rules/rule.js';

const BITS: Record<string, number> = { B: 8, S: 16, I: 32, J: 64 };

export function constantOf(constant: Constant, type: string, hierarchy: Hierarchy): Value {
  if (constant.kind === 'null' && (type === 'V' || isReference(type))) return zeroOf(type);
  const primitives = isReference(type) ? (unwrapped(type) ?? (constant.kind === 'string' ? '' : 'ZIJD')) : type;
  const candidates = [...primitives].flatMap((primitive) => primitiveOf(constant, primitive) ?? []);
  for (const candidate of constant.kind === 'null' ? [] : [...candidates, text(constant.text)]) {
    const fitted = fit(candidate, type, hierarchy);
    if (fitted) return fitted;
  }
  const written = constant.kind === 'string' ? JSON.stringify(constant.text) : constant.text;
  throw new Misfit(
    `it returns ${typeName(type)}, which ${written} does not fit`,
    type === 'V' ? 'To empty it, write returns = null.' : undefined,
  );
}

/** Goes by the text alone, since a value from the environment is always a string. */
function primitiveOf({ kind, text }: Constant, type: string): Value | undefined {
  let number: number | bigint | undefined;
  if (type === 'Z') number = { true: 1, false: 0 }[text];
  else if (type === 'C') number = kind === 'string' && text.length === 1 ? text.charCodeAt(0) : undefined;
  else if (type === 'F' || type === 'D') {
    if (/^-?\d/.test(text) && Number.isFinite(type === 'F' ? Math.fround(Number(text)) : Number(text)))
      number = Number(text);
  } else if (BITS[type] && /^-?\d+$/.test(text) && BigInt.asIntN(BITS[type], BigInt(text)) === BigInt(text))
    number = BigInt(text);
  return typeof number === 'number' || typeof number === 'bigint' ? { kind: 'number', type, number } : undefined;
}
