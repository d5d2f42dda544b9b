// What a run did. The JSON report is this, as it stands.
import type { Diagnostic } from '../errors/diagnostic.js';

export interface HookedMethod {
  rule: string;
  class: string;
  method: string;
  /** What a hook receives as `id`. */
  id: number;
}

export interface SkippedMethod {
  rule: string;
  class: string;
  method: string;
  reason: string;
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
  /** Items of lists that this app has no use for. Absent when there are none. */
  notes?: Diagnostic[];
}

/** `dex` is also a ZIP or a folder of DEX files, and `folder` is one of class files. */
export type ArtifactKind =
  'apk' | 'aab' | 'splits' | 'dex' | 'aar' | 'jar' | 'war' | 'spring-boot' | 'class' | 'folder';
