// The names of what methodhook adds, so that no later run takes it for the app's code.
import { type ClassInfo, has, type MethodInfo } from '../model/program.js';
import { Access } from '../model/types.js';

export const RUNTIME_PACKAGE = 'methodhook/';
export const CALL_TYPE = `L${RUNTIME_PACKAGE}Call;`;
export const HELPER_PREFIX = 'methodhook$';
export const COMPANION_SUFFIX = '$$methodhook';
export const LIVE_PACKAGE = `${RUNTIME_PACKAGE}live/`;
export const RELEASED = `${RUNTIME_PACKAGE}Released`;
export const PROBES = `${RUNTIME_PACKAGE}Probes`;

const RUNTIME_NAMES = `Call Invocation Unbox Logger Tracer Names Suspension SuspendingCall Probes Recording Track
  Guard Route Members Signed Disk Starts MemoryLoader DexLoader HotFix Released Running Folders Launcher
  Plugin(?:s|File|Parent|Jar)? Update(?:s|State|Store|Parent) Android\\w+ Delta\\w* live/\\w+`;
const RUNTIME_CLASS = new RegExp(`^methodhook/(?:${RUNTIME_NAMES.replace(/\s+/g, '|')})(?:$|\\$)`);

/** Each run names its copy of `Probes` differently. Any other class stands for itself. */
export function templateOf(name: string): string {
  return name.startsWith(`${PROBES}$`) ? PROBES : name;
}

export function isGeneratedClass({ name }: ClassInfo): boolean {
  return name.includes(COMPANION_SUFFIX) || RUNTIME_CLASS.test(name);
}

/** A helper, or a body that an around hook moved aside, which keeps its name and gains a last parameter. */
export function isGeneratedMethod(method: MethodInfo): boolean {
  return (
    has(method, Access.synthetic) &&
    (method.name.startsWith(HELPER_PREFIX) || method.descriptor.includes(`${CALL_TYPE})`))
  );
}

/** The descriptor that a moved body had. */
export function withoutMovedMark(descriptor: string): string {
  return descriptor.replace(/(?:Lmethodhook\/Call;)+\)/, ')');
}
