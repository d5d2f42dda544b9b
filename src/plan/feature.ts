// What the planner asks of a rule type. Each of them is in features/, and has only the members that it needs.
import type { ClassBuilder } from '../emit/class-builder.js';
import type { GuardNotes } from '../emit/guards.js';
import type { Diagnostic } from '../errors/diagnostic.js';
import type { ClassEdit, Layer, MethodEdit, NewClass } from '../model/edit.js';
import type { ClassInfo, MethodInfo, MethodRef } from '../model/program.js';
import type { FeatureSummary } from '../model/report.js';
import type { Rule } from '../rules/rule.js';
import type { RuleType } from '../rules/rule-types.js';
import type { Scope, Step } from './scope.js';

/** One object serves all rules of its type in a run. */
export interface Feature {
  /** Calls by which a method shows that an earlier run gave it the action of this rule. No two types may share one. */
  signsOf(rule: Rule): readonly Sign[];
  /** Calls around the body, inside the rule's own hooks. `resultType` is the real one of a suspend function. */
  layer?(rule: Rule, scope: Scope, resultType: string): Layer;
  /** In place of layers and hooks. Throws a `Misfit` where it cannot work. */
  step?(scope: Scope): Pick<Step, 'around' | 'gate'>;
  readonly rewrite?: Rewrite;
  /** Whether it wants to amend this class, even if no rule selects anything there. */
  touches?(owner: ClassInfo): boolean;
  /** For a class that it touches. It runs again if the weaver refuses a method. */
  amend?(edit: ClassEdit): ClassEdit;
  /** Runs once for each class, with the edit that the weaver took. */
  woven?(edit: ClassEdit): void;
  /** For each of its rules that has hooked something. The message goes on from "the rule NAME". */
  warning?(): Pick<Diagnostic, 'code' | 'message' | 'hint'> | undefined;
  /** Runs once all is woven. */
  finish?(run: Run): Additions;
}

export type Sign = Pick<MethodRef, 'owner' | 'name'>;

/** For a type that changes a method of the artifact itself, once the steps of all other rules are around it. */
export interface Rewrite {
  /** In place of the usual reasons to skip, so it may also take a compiler's own code, and a hook's. */
  obstacleTo(owner: ClassInfo, method: MethodInfo): string | undefined;
  /** Gives the reason if it has left the method as it was. */
  change(builder: ClassBuilder, method: MethodInfo): string | undefined;
  /** Adds what the changed methods need beside them. */
  complete(builder: ClassBuilder, changed: readonly MethodInfo[]): void;
}

export interface Run {
  /** The classes that the user adds. */
  readonly hooks: readonly ClassInfo[];
  /** Only for an Android app. */
  readonly packageName: string | undefined;
}

/** What a feature adds to the output, beside the woven classes. */
export interface Additions {
  readonly editsOfHooks?: readonly ClassEdit[];
  readonly classes?: readonly NewClass[];
  /** The classes of runtime/ that have to be there, even if no woven code calls them. */
  readonly runtime?: readonly string[];
  /** Gets the classes of runtime/ that the run is about to add, and gives those to add. */
  readonly adaptRuntime?: (classes: readonly ClassInfo[]) => ClassInfo[];
  /** Its share of the class `methodhook.Released`. `identity` goes into the id of the build. */
  readonly released?: { notes: GuardNotes; identity: readonly string[]; methods: readonly MethodEdit[] };
  readonly warnings?: readonly Diagnostic[];
  readonly summary?: FeatureSummary;
}

/** Those of one run. Two types may share one. */
export type Features = ReadonlyMap<RuleType, Feature>;
