// What a run did. The JSON report is this, as it stands.
import type { Diagnostic } from '../errors/diagnostic.js';

/** A place inside a method that a rule selects. */
export interface Site {
  kind: 'calls' | 'reads' | 'writes' | 'creates';
  /** The method, field or constructor that is used there. */
  callee: string;
  /** Absent where the code has no line numbers. */
  line?: number;
}

export interface HookedMethod {
  rule: string;
  class: string;
  method: string;
  /** What a hook receives as `id`. */
  id: number;
  /** Only for a rule on places inside the method. */
  sites?: Site[];
}

export interface SkippedMethod {
  rule: string;
  class: string;
  method: string;
  reason: string;
}

/** One effect on the manifest or the resources. `target` and `change` read as a sentence. */
export interface Edit {
  /** A rule's name, or `--module`. */
  rule: string;
  target: string;
  change: string;
}

export interface RuleTotals {
  name: string;
  hooked: number;
  skipped: number;
}

export interface Report {
  version: 1;
  /** In file order. */
  rules: RuleTotals[];
  hooked: HookedMethod[];
  skipped: SkippedMethod[];
  warnings: Diagnostic[];
  /** Absent when there are none. */
  edits?: Edit[];
  /** Items of lists that this app has no use for. Absent when there are none. */
  notes?: Diagnostic[];
}

/** `dex` is also a ZIP or a folder of DEX files, and `folder` is one of class files. */
export type ArtifactKind =
  'apk' | 'aab' | 'splits' | 'dex' | 'aar' | 'jar' | 'war' | 'spring-boot' | 'class' | 'folder';

export interface FoundResource {
  /** Such as `string/app_name`. */
  name: string;
  /** Such as `0x7f010000`. */
  id: string;
  /** The default configuration has no qualifiers. A file's value is its path. */
  values: { qualifiers: string; value: string }[];
}

export interface MethodName {
  readonly class: string;
  readonly method: string;
}

export interface MethodTotals extends MethodName {
  calls: number;
  /** A recursive call counts once, with its outermost call. */
  totalNanos: number;
  /** Without the time in other recorded calls. */
  selfNanos: number;
  /** How many of the calls ended with an exception. */
  threw: number;
}

export type ChangeKind = 'class' | 'method' | 'field' | 'resource' | 'asset' | 'library' | 'manifest';

/** The lightest way to deliver a change. */
export type Verdict = 'same' | 'hot' | 'warm' | 'cold' | 'install';

export interface Change {
  kind: ChangeKind;
  /** A method's is `a.B.f(int)->void`. */
  name: string;
  /** Only for code. */
  package?: string;
  /** Of the instructions, or of the content before compression. */
  oldBytes: number;
  newBytes: number;
}

export interface Comparison {
  verdict: Verdict;
  /** Why a hot fix is not enough, the heaviest first. */
  reasons: string[];
  added: Change[];
  removed: Change[];
  changed: Change[];
  /** The classes and entries whose changes do not count, if there are any. */
  leftOut?: string[];
}

/** What rule types add to the result of a run. */
export interface FeatureSummary {
  /** Set where a rule records. For an Android app, `fetch` is the command that copies the file from a device. */
  recording?: { fetch?: string };
}
