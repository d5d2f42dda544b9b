// The size limits of all readers.
import { fault, type MethodhookError, type Place } from './diagnostic.js';

export const MIB = 1 << 20;

/** Bounds on what an input may make us do, far above what real apps need. docs/limits.md lists them. */
export const LIMITS = {
  /** One entry that has to be held in memory: a DEX file, a class, a manifest. */
  entryBytes: 256 * MIB,
  /** One compressed archive inside another. */
  nestedArchiveBytes: 1024 * MIB,
  /** A stored one, which has to fit in one buffer when it is packed again. */
  storedArchiveBytes: 2000 * MIB,
  /** All that one run holds inflated. */
  heldBytes: 2048 * MIB,
  /** All that one archive inflates to, which is checked piece by piece. */
  checkedBytes: 8192 * MIB,
  archiveEntries: 1_000_000,
  /** An archive inside an archive is at depth 1. */
  archiveDepth: 3,
  valueDepth: 64,
  mappingBytes: 2000 * MIB,
  profileBytes: 64 * MIB,
  recordingBytes: 1536 * MIB,
  /** A hot fix, an update or a plugin. The runtime has the same limit. */
  containerBytes: 256 * MIB,
  /** A delta, and each of its two files. The runtime has the same limit. */
  deltaBytes: 2000 * MIB,
  xmlDepth: 200,
  keyBytes: 16 * MIB,
  keyIterations: 5_000_000,
  /** A config with all its includes. */
  configBytes: 4 * MIB,
  configDepth: 200,
  configIncludes: 500,
  configFaults: 100,
  rules: 10_000,
  /** Values and characters that substitutions may produce. */
  configGrowth: 4_000_000,
} as const;

export function mebibytes(bytes: number): string {
  return `${Math.ceil(bytes / MIB)} MiB`;
}

export function pastLimit(what: string, limit: string, place: Place): MethodhookError {
  return fault('limit', `${what}, which is past the limit of ${limit}`, place);
}

export function checkValueDepth(file: string, depth: number): void {
  if (depth > LIMITS.valueDepth)
    throw pastLimit('an annotation is nested too deeply', `${LIMITS.valueDepth} levels`, { file });
}

export function checkXmlDepth(depth: number, place: Place): void {
  if (depth > LIMITS.xmlDepth)
    throw pastLimit('its elements are nested too deeply', `${LIMITS.xmlDepth} levels`, place);
}
