// Finds the DEX version that classes need.
import { has } from '../../model/program.js';
import { Access } from '../../model/types.js';
import { Op } from '../opcodes.js';
import type { DexClass } from './classes.js';

const CONST_METHOD_HANDLE = 0xfe;

/** The oldest DEX version that can hold these classes, which is often older than the one that they came in. */
export function neededVersion(classes: readonly DexClass[]): number {
  let version = 35;
  for (const owner of classes) {
    if (owner.dex.version === 35) continue;
    for (const method of owner.methods()) {
      if (!method.hasCode) continue;
      if (has(owner, Access.interface) && method.name !== '<clinit>') version = Math.max(version, 37);
      const code = method.codeItem();
      for (let at = 0; at < code.size; at = code.next(at)) {
        const op = code.unit(at) & 0xff;
        if (op >= Op.invokePolymorphic) version = Math.max(version, op >= CONST_METHOD_HANDLE ? 39 : 38);
      }
    }
  }
  return version;
}
