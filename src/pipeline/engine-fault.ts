// Keeps a fault of V8 out of what we write.
import { setFlagsFromString } from 'node:v8';

/** Those of Node 23 to 26. V8 complains on standard error about a flag that it does not know. */
const AFFECTED_V8 = /^(?:12\.9|13|14)\./;

/** With this optimisation, the objects of one literal can come to share a number, such as a checksum. */
export function avoidEngineFault(): void {
  if (AFFECTED_V8.test(process.versions.v8)) setFlagsFromString('--no-maglev-escape-analysis');
}
