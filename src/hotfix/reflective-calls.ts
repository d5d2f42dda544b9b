// Reflection checks who calls it, and the code of a fix is not where it was written. These calls say for whom they ask.
import { perform } from '../emit/sites.js';
import { invoke } from '../emit/values.js';
import type { Value } from '../model/edit.js';
import type { CallSite } from '../model/program.js';
import { typeOfClass } from '../model/types.js';
import { FixRuntime } from './fix-runtime.js';
import type { Way } from './reach.js';

const CHECKED =
  /^java\/lang\/reflect\/(?:Method\.invoke|Constructor\.newInstance|Field\.[gs]et(?:Boolean|Byte|Char|Short|Int|Long|Float|Double)?)$/;

/** Nothing for any other call. `caller` gives the class in which the code was written. */
export function reflectiveWay(site: CallSite, caller: () => Value): Way | undefined {
  const { owner, name } = site.target;
  if (site.access) return undefined;
  if (owner === 'java/lang/Class' && name === 'newInstance')
    return ([type]) => invoke('static', FixRuntime.newInstance, [type!, caller()]);
  if (!CHECKED.test(`${owner}.${name}`)) return undefined;
  const opener = (name.startsWith('set') ? FixRuntime.writableBy : FixRuntime.seenBy)(typeOfClass(owner));
  return ([member, ...rest]) => perform(site, [invoke('static', opener, [member!, caller()]), ...rest]);
}

export function asksForLookup({ target }: CallSite): boolean {
  return target.owner === 'java/lang/invoke/MethodHandles' && target.name === 'lookup';
}
