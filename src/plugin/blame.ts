import type { MethodInfo } from '../model/program.js';
import { packageOf, slashed } from '../model/types.js';
import type { Program } from '../source/index.js';
import type { Fitted } from './fitting.js';

/** Under these, the third part of a name is the project. */
const UMBRELLA =
  /^(?:com\/(?:google|android|github|squareup|sun|fasterxml)|org\/(?:apache|eclipse|jetbrains|springframework|codehaus)|io\/github)\//;
const CATCHES_LINKAGE =
  /^Ljava\/lang\/(?:Linkage|NoClassDefFound|NoSuchMethod|NoSuchField|IncompatibleClassChange)Error;$/;

/** `okhttp3`, `androidx/core`, `org/example` or `com/google/gson`. */
function projectOf(name: string): string {
  const parts = UMBRELLA.test(name) ? 3 : /^(?:\w{2,3}|androidx|kotlinx|javax)\//.test(name) ? 2 : 1;
  return name.split('/').slice(0, -1).slice(0, parts).join('/');
}

export class Blame {
  private readonly fitted: Fitted;
  private readonly provided: ReadonlySet<string>;
  private readonly inCommon: ReadonlySet<string>;

  constructor(fitted: Fitted, host: Program) {
    const ofHost = host.hierarchy.input.map(({ name }) => projectOf(host.names.originalClass(name)));
    this.fitted = fitted;
    this.provided = new Set([...ofHost, ...fitted.needs.flatMap(({ classes }) => [...classes.keys()].map(projectOf))]);
    this.inCommon = new Set(fitted.common.map(({ name }) => projectOf(slashed(name))));
  }

  /** It is in the package of the entry class. */
  isAuthors(name: string): boolean {
    return this.fitted.entry !== '' && packageOf(name) === packageOf(slashed(this.fitted.entry));
  }

  /** What is left of a library that the host has too. Only what the other code reaches in it counts. */
  isLeftover(name: string): boolean {
    return (
      this.inCommon.has(projectOf(name)) &&
      !this.isAuthors(name) &&
      !(this.fitted.entry !== '' && projectOf(name) === projectOf(slashed(this.fitted.entry)))
    );
  }

  shouldBeThere(absent: string, user: string): boolean {
    return this.isAuthors(user) || (this.provided.has(projectOf(absent)) && !this.isLeftover(user));
  }

  /** A library's method that is ready for the failure. */
  catchesLinkageErrors(user: string, method: MethodInfo): boolean {
    return !this.isAuthors(user) && method.code().types.some((type) => CATCHES_LINKAGE.test(type));
  }
}
