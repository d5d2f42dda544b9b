// The options and results of the library's jobs beside `instrument` and `find`. Each option is the flag of its name.
import type { Diagnostic } from '../errors/diagnostic.js';
import type { Comparison, MethodName, MethodTotals } from '../model/report.js';
import type { InstrumentOptions } from './types.js';

interface Job {
  /** Stops the job, which then writes nothing. */
  signal?: AbortSignal;
}

interface Outcome {
  warnings: Diagnostic[];
}

export type SigningOptions = Pick<InstrumentOptions, 'ks' | 'ksPass' | 'ksKeyAlias' | 'keyPass' | 'key' | 'cert'>;

export interface ViewOptions extends Job {
  /** The recording. */
  input: string;
  /** A name that ends in `.html` gets the page, and one in `.json` the trace for Perfetto. */
  output?: string;
}

export interface ViewResult extends Outcome {
  /** Those with recorded calls, the highest self time first. */
  methods: MethodTotals[];
  neverRan: MethodName[];
  /** How many methods a rule records or covers. */
  hookedMethods: number;
  threads: string[];
  /** From the start of the recording to its last event. */
  durationNanos: number;
  /** A call has two events. */
  droppedEvents: number;
  /** They count until the last event. */
  unfinishedCalls: number;
  output?: string;
}

export interface TwoBuilds extends Job {
  /** The old build. */
  base: string;
  /** The new one. */
  input: string;
  baseMapping?: string;
  mapping?: string;
  classpath?: readonly string[];
  /** Patterns for the classes and entries whose changes a fix does not bring. */
  leaveOut?: readonly string[];
}

export interface HotfixOptions extends TwoBuilds, SigningOptions {
  output: string;
  /** Default: 1. */
  sequence?: number;
  /** Makes an update, which brings the whole build at the next start. */
  atRestart?: boolean;
  /** The old build without R8. `input` is then the new build without R8, and the change is taken from these two. */
  baseUnshrunk?: string;
  /** The d8 that dexes those two, if they are class files and the release is DEX. */
  d8?: string;
}

export interface HotfixResult extends Outcome {
  output: string;
  sequence: number;
  bytes: number;
  /** The released methods that it changes. An update lists none, and no classes. */
  methods: string[];
  addedClasses: string[];
  /** The classes and entries whose changes it does not bring, if there are any. */
  leftOut?: string[];
}

export interface CompareOptions extends TwoBuilds {
  report?: string;
}

export interface CompareResult extends Comparison, Outcome {}

interface WrittenFile extends Outcome {
  output: string;
  bytes: number;
}

export interface DiffOptions extends Job {
  /** The old file. */
  base: string;
  /** The new one. */
  input: string;
  output: string;
}

export interface DiffResult extends WrittenFile {
  newBytes: number;
}

export interface PatchOptions extends Job {
  /** The old file. */
  base: string;
  delta: string;
  output: string;
}

export interface PatchResult extends WrittenFile {
  sha256: string;
}

export interface PluginOptions extends Job {
  host: string;
  hostMapping?: string;
  /** Classes that are there at run time, and packed plugins that are needed. */
  classpath?: readonly string[];
  id?: string;
  entry?: string;
  pluginVersion?: number;
  needs?: readonly string[];
  share?: readonly string[];
}

export interface CheckPluginsOptions extends PluginOptions {
  /** APKs, JARs or packed plugins. The options that describe a plugin are for the first. */
  inputs: readonly string[];
}

export interface PluginSummary {
  id: string;
  version: number;
  entry?: string;
  needs: string[];
  /** Those that the host or a needed plugin has too. `differs` is absent where R8 has changed the host's. */
  commonClasses: { name: string; differs?: boolean }[];
  /** What only its libraries use, and may do without. */
  absentClasses: string[];
}

export interface CheckPluginsResult extends Outcome {
  plugins: PluginSummary[];
}

export interface PackPluginOptions extends PluginOptions, SigningOptions {
  input: string;
  output: string;
}

export interface PackPluginResult extends PluginSummary, WrittenFile {
  /** By leaving out the common classes. */
  savedBytes: number;
}
