// The classes of an artifact, in either format.
import type { ClassEdit, Refusals } from '../model/edit.js';
import type { ClassInfo } from '../model/program.js';

export interface Code {
  readonly classes: readonly ClassInfo[];
  /** The lowest API level that D8 or R8 made any of it for. */
  dexedFor(): number | undefined;
  /** Edits come in the order of `classes`. In a module, `newHomes` gives some classes of the runtime other names. */
  weave(edit: ClassEdit, newHomes?: ReadonlyMap<string, string>): Refusals;
  /** Throws if woven code could run where one of these hook classes is not installed. */
  checkHooksInstalled(names: readonly string[]): void;
  /** Puts the last edits into the archives, with `additions`, which have the same format. */
  finish(additions: readonly ClassInfo[]): void;
}
