// What D8 makes of interfaces and lambdas. R8 does the same before it optimises.
import { type ClassInfo, has } from '../model/program.js';
import { Access, descriptorOf, signatureOf } from '../model/types.js';
import type { SourceMethod, SourceName } from './written.js';

/** Below API 24, the code of an interface `I` moves to static methods of `I$-CC`. */
export const COMPANION_SUFFIX = '$-CC';
const MOVED_INSTANCE_METHOD = /^\$(?:default|private)\$/;
const SYNTHETIC_NAME = /\$\$(?:External|Internal)?Synthetic|\$\$Lambda\$|\$EnumUnboxing|^\$r8\$|\/\$r8\$/;
/** A lambda that uses `this` gets its class's name, so that no subclass overrides it. */
const LAMBDA_SUFFIX = /^(lambda\$.*\$\d+)\$[^$]*(?:-.*|[A-Za-z]\w*)$/;

export function hasSyntheticName(name: string): boolean {
  return SYNTHETIC_NAME.test(name);
}

/** A lambda, an outline or a backport. From version 9, these are named like anonymous classes. */
export function isSyntheticClass(owner: ClassInfo): boolean {
  if (!has(owner, Access.synthetic) || owner.name.endsWith(COMPANION_SUFFIX)) return false;
  return hasSyntheticName(owner.name) || /^[DR]8\$\$SyntheticClass$/.test(owner.sourceFile() ?? '');
}

/** The class after which a synthetic one is named. Others may use it too. */
export function namesakeOf(synthetic: string): string {
  return synthetic
    .replace(/\$\$(?:External|Internal)?Synthetic.*|\$\$Lambda\$.*|\$\d+$/, '')
    .replace(/-\$\$Lambda\$(.*)\$[^$]*$/, '$1')
    .replace(/\$-CC$/, '');
}

export function withoutFirstParameter(descriptor: string): string {
  const { parameters, returns } = signatureOf(descriptor);
  return descriptorOf(parameters.slice(1), returns);
}

/** Gives its argument back where D8 changed nothing. */
export function beforeDesugaring(method: SourceMethod): SourceName {
  const isMoved = method.owner.endsWith(COMPANION_SUFFIX);
  const name = (isMoved ? method.name.replace(MOVED_INSTANCE_METHOD, '') : method.name).replace(LAMBDA_SUFFIX, '$1');
  if (!isMoved) return name === method.name ? method : { owner: method.owner, name, descriptor: method.descriptor };
  const takesThis = MOVED_INSTANCE_METHOD.test(method.name) && signatureOf(method.descriptor).parameters.length > 0;
  return {
    owner: method.owner.slice(0, -COMPANION_SUFFIX.length),
    name,
    descriptor: takesThis ? withoutFirstParameter(method.descriptor) : method.descriptor,
    takesThis,
  };
}

/** D8 reaches a private method of another class through `$r8$lambda$Xy3` or `-$$Nest$mload`. R8 needs neither. */
export function isDexersAccessor(name: string): boolean {
  return name.startsWith('$r8$lambda$') || name.startsWith('-$$Nest$m') || name.startsWith('-$$Nest$sm');
}
