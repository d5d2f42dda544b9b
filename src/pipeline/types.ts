// The options and results of the library's functions.
import type { Diagnostic } from '../errors/diagnostic.js';
import type { ArtifactKind, FeatureSummary, FoundResource, Report, Site } from '../model/report.js';

/** Each is the flag of the same name. A password is `pass:TEXT`, `env:NAME` or `file:PATH`. */
export interface InstrumentOptions {
  input: string;
  /** It may be an empty list with `module`, `updatable` or `pluginHost`. */
  config: string | readonly string[];
  module?: readonly string[];
  output?: string;
  inPlace?: boolean;
  hooks?: readonly string[];
  classpath?: readonly string[];
  mapping?: string;
  wholeApp?: boolean;
  standardDeflate?: boolean;
  updatable?: boolean;
  pluginHost?: boolean;
  d8?: string;
  ks?: string;
  ksPass?: string;
  ksKeyAlias?: string;
  keyPass?: string;
  key?: string;
  cert?: string;
  /** False for `--no-sign`. */
  sign?: boolean;
  /** Fails if the input is signed, and the output would be unsigned or have another signer. */
  keepSigner?: boolean;
  report?: string;
  /** A file for the R8 rules that the warnings and errors call for. It is written also when the run fails. */
  keepRules?: string;
  dryRun?: boolean;
  strict?: boolean;
  /** Stops the run, which then writes nothing. */
  signal?: AbortSignal;
  onProgress?: (progress: Progress) => void;
}

export interface Progress {
  stage: 'reading' | 'weaving' | 'packing' | 'writing';
  /** From 0 to 1, where it is known. */
  fraction?: number;
}

export interface Certificate {
  subject: string;
  /** In hex, as apksigner prints it. */
  sha256: string;
}

export interface SignerSummary extends Certificate {
  source: 'given' | 'debug-keystore' | 'generated';
  file: string;
  /** Who signed the input, where that is someone else. */
  replaces?: Certificate;
}

export interface InstrumentResult extends Report, FeatureSummary {
  input: string;
  kind: ArtifactKind;
  /** After a dry run, where it would be. */
  output: string;
  dryRun: boolean;
  /** Absent when the output is not signed. */
  signer?: SignerSummary;
  /** The key with which code that the output is to load later has to be signed. */
  trusts?: SignerSummary;
  /** What the input's signing block held beside its signatures, in words. Absent if it held nothing else. */
  signingBlock?: { kept: string[]; dropped: string[] };
  /** How many classes were added: hooks, and methodhook's own. */
  addedClasses: number;
  /** With the option `keepRules`: the rules in that file. */
  keepRules?: string[];
}

type OneOrMore = string | readonly string[];

/** The keys that select in a rule, with the same meaning. */
export interface SelectorOptions {
  superClass?: string;
  exactClass?: string;
  class?: OneOrMore;
  packageId?: OneOrMore;
  exclude?: OneOrMore;
  interfaces?: OneOrMore;
  /** Default: `"*"`. */
  methods?: OneOrMore;
  annotatedWith?: OneOrMore;
  modifiers?: OneOrMore;
  returnType?: OneOrMore;
  descriptor?: OneOrMore;
  usesString?: OneOrMore;
  skipTrivial?: boolean;
  calls?: OneOrMore;
  reads?: OneOrMore;
  writes?: OneOrMore;
  creates?: OneOrMore;
  insideLambdas?: boolean;
  createIfMissing?: boolean;
}

export interface FindOptions extends SelectorOptions {
  input: string;
  /** Lists what these configs select, in place of a selector. */
  config?: OneOrMore;
  /** Patterns such as `string/app_*`. */
  resource?: OneOrMore;
  /** Lists the id of each resource, in place of all else. */
  stableIds?: boolean;
  classpath?: readonly string[];
  mapping?: string;
  signal?: AbortSignal;
}

export interface FoundMethod {
  class: string;
  method: string;
  /** With `config`: the rule that selects it. */
  rule?: string;
  /** With `calls`: the selected calls that it makes. */
  calls?: string[];
  /** Those calls with their lines, and the selected reads, writes and creations. */
  sites?: Site[];
  /** Set where the source has no such method. */
  kind?: 'lambda' | 'override';
  /** Why a rule would pass it over. */
  skipped?: string;
}

export interface DexSummary {
  name: string;
  version: number;
  classes: number;
  methodReferences: number;
  /** How many more references fit in its fullest table. */
  headroom: number;
}

export interface ArtifactSummary {
  kind: ArtifactKind;
  package?: string;
  minSdk?: number;
  classes: number;
  dexFiles: DexSummary[];
  signer?: Certificate;
}

export interface FindResult {
  artifact: ArtifactSummary;
  /** Absent when no selector was given. */
  methods?: FoundMethod[];
  /** Absent without `resource`. */
  resources?: FoundResource[];
  /** Absent without `stableIds`. Such as `org.example:string/title` and `0x7f010000`. */
  stableIds?: { name: string; id: string }[];
  warnings: Diagnostic[];
}

export interface LoadedRules {
  /** In file order, those on code first. */
  rules: { name: string; file: string; line: number }[];
  /** The configs and all that they include. */
  files: string[];
  /** What their rules name under `file` or `merge`. */
  namedFiles: string[];
  /** A rule prepares the app for hot fixes. */
  isPatchable: boolean;
  /** The R8 rules that keep the classes of such rules in the shape that a fix expects. */
  keepRules: string[];
  warnings: Diagnostic[];
}
