// Below API 24, D8 moves the code of an interface `I` into static methods of `I$-CC`. Rules still name `I`.
import { descriptorOf, signatureOf } from '../model/types.js';
import type { SourceMethod } from './mapping-file.js';

const COMPANION_SUFFIX = '$-CC';
const MOVED_INSTANCE_METHOD = /^\$(?:default|private)\$/;

export function isCompanion(name: string): boolean {
  return name.endsWith(COMPANION_SUFFIX);
}

export function companionOf(name: string): string {
  return name + COMPANION_SUFFIX;
}

/** The interface that a companion stands for. Any other class stands for itself. */
export function sourceClass(name: string): string {
  return isCompanion(name) ? name.slice(0, -COMPANION_SUFFIX.length) : name;
}

/** Nothing for a method that was not moved. */
export function beforeDesugaring({
  owner,
  name,
  descriptor,
}: SourceMethod): (SourceMethod & { takesThis: boolean }) | undefined {
  if (!isCompanion(owner)) return undefined;
  const { parameters, returns } = signatureOf(descriptor);
  const takesThis = MOVED_INSTANCE_METHOD.test(name) && parameters.length > 0;
  return {
    owner: sourceClass(owner),
    name: name.replace(MOVED_INSTANCE_METHOD, ''),
    descriptor: takesThis ? descriptorOf(parameters.slice(1), returns) : descriptor,
    takesThis,
  };
}
