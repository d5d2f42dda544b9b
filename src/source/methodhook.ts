// The names of what methodhook adds, so that no later run takes it for the app's code.
import { type ClassInfo, has, type MethodInfo, type MethodRef } from '../model/program.js';
import { Access, withoutPackage } from '../model/types.js';

export const RUNTIME_PACKAGE = 'methodhook/';
export const CALL_TYPE = `L${RUNTIME_PACKAGE}Call;`;
export const HELPER_PREFIX = 'methodhook$';
/** A body that an around hook moves aside has this after its name. */
export const MOVED_SUFFIX = '$methodhook';
export const COMPANION_SUFFIX = '$$methodhook';
export const LIVE_PACKAGE = `${RUNTIME_PACKAGE}live/`;
/** Below this, each module has a package of its own. */
export const OWN_PACKAGES = `${RUNTIME_PACKAGE}own/`;
export const RELEASED = `${RUNTIME_PACKAGE}Released`;
export const PROBES = `${RUNTIME_PACKAGE}Probes`;

const RUNTIME_NAMES = `Call Invocation Unbox Logger Tracer Names Suspension SuspendingCall Probes Recording Track
  Guard Route Members Signed Disk Starts MemoryLoader DexLoader HotFix Released Running Folders Launcher
  Plugin(?:s|File|Parent|Jar)? Update(?:s|State|Store|Parent) Android\\w+ Delta\\w* live/\\w+ fix/\\w+`;
const RUNTIME_CLASS = new RegExp(`^methodhook/(?:own/\\w+/)?(?:${RUNTIME_NAMES.replace(/\s+/g, '|')})(?:$|\\$)`);

const API = /^methodhook\/(?:Call|HotFix|Updates|Plugins?|Delta|live\/Hook\w+)$/;

/** Each run names its copy of `Probes` differently, and a module has some classes in its own package. */
export function templateOf(name: string): string {
  const plain = name.startsWith(OWN_PACKAGES) ? RUNTIME_PACKAGE + withoutPackage(name) : name;
  return plain.startsWith(`${PROBES}$`) ? PROBES : plain;
}

export function isGeneratedClass({ name }: ClassInfo): boolean {
  return name.includes(COMPANION_SUFFIX) || RUNTIME_CLASS.test(name);
}

/** A helper, or a body that an around hook moved aside, which gains a last parameter. */
export function isGeneratedMethod(method: MethodInfo): boolean {
  return (
    has(method, Access.synthetic) &&
    (method.name.startsWith(HELPER_PREFIX) || method.descriptor.includes(`${CALL_TYPE})`))
  );
}

/** The name and the descriptor that a moved body had. */
export function beforeMoving({ name, descriptor }: Pick<MethodInfo, 'name' | 'descriptor'>): {
  name: string;
  descriptor: string;
} {
  return {
    name: name.endsWith(MOVED_SUFFIX) ? name.slice(0, -MOVED_SUFFIX.length) : name,
    descriptor: descriptor.replace(/(?:Lmethodhook\/Call;)+\)/, ')'),
  };
}

/** A helper, or a member of the runtime, which woven code calls and the source never did. */
export function isOfEarlierRun({ owner, name }: MethodRef): boolean {
  return name.startsWith(HELPER_PREFIX) || (RUNTIME_CLASS.test(owner) && !API.test(owner));
}
