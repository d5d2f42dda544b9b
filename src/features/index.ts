// The one table of rule types. A new type costs a file here, a row below, and a row of data in rules/rule-types.ts.

import { cached } from '../model/cached.js';
import type { Feature, Features } from '../plan/feature.js';
import type { Context } from '../plan/scope.js';
import type { Rule } from '../rules/rule.js';
import { RULE_TYPES, type RuleType, type RuleTypeName } from '../rules/rule-types.js';
import { hookableFeature } from './hookable.js';
import { logFeature } from './log.js';
import { patchableFeature } from './patchable.js';
import { recordFeature } from './record.js';
import { safeFeature } from './safe.js';
import { traceFeature } from './trace.js';

/** It gets all rules of the run. */
type FeatureMaker = (context: Context, rules: readonly Rule[]) => Feature;

const MAKERS: Record<RuleTypeName, FeatureMaker> = {
  trace: traceFeature,
  log: logFeature,
  safe: safeFeature,
  record: recordFeature,
  cover: recordFeature,
  patchable: patchableFeature,
  hookable: hookableFeature,
};

/** Those that these rules use. Types with one maker share one feature. */
export function featuresFor(rules: readonly Rule[], context: Context): Features {
  const made = new Map<FeatureMaker, Feature>();
  const features = new Map<RuleType, Feature>();
  for (const type of RULE_TYPES) {
    const make = MAKERS[type.name];
    if (rules.some((rule) => rule.type === type))
      features.set(
        type,
        cached(made, make, () => make(context, rules)),
      );
  }
  return features;
}
