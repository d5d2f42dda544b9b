// Lists what a rule would select, and sums up an artifact.

import { openArchive } from '../artifact/archive.js';
import type { Code } from '../artifact/code.js';
import { DexCode, type DexUnit } from '../artifact/dex-code.js';
import { type Layout, recognise } from '../artifact/layout.js';
import { readCode } from '../artifact/sources.js';
import { Workspace } from '../artifact/workspace.js';
import { Ref } from '../dex/opcodes.js';
import { capacityOf } from '../dex/write/link-ids.js';
import type { DiagnosticCode } from '../errors/codes.js';
import { fault, type Remedy } from '../errors/diagnostic.js';
import { explainNoMatch } from '../match/explain.js';
import { explainMissedLibrary } from '../match/library.js';
import { type Match, siteOf } from '../match/match.js';
import { inlinedTargets } from '../match/missed.js';
import { missedFields } from '../match/missed-fields.js';
import { missingOverrides } from '../match/overrides.js';
import { Matcher } from '../match/select.js';
import { UnusedItems } from '../match/unused.js';
import { dotted } from '../model/types.js';
import { readRules } from '../rules/read-rules.js';
import { selectorFromOptions } from '../rules/read-selector.js';
import type { Rule } from '../rules/rule.js';
import type { SelectorName } from '../rules/selectors.js';
import { displayName, type Program } from '../source/index.js';
import { programOf } from './program.js';
import { signerOfInput } from './signing.js';
import type { ArtifactSummary, DexSummary, FindOptions, FindResult, FoundMethod } from './types.js';

/** A rule, or a selector alone. */
type Query = Pick<Rule, 'selector'> & Partial<Rule>;

interface Search {
  readonly query: Query;
  readonly matcher: Matcher;
  readonly methods: FoundMethod[];
}

/** Throws a `MethodhookError` on a fault. Finding nothing is a warning. */
export async function find(options: FindOptions): Promise<FindResult> {
  // A type error here means that a row of rules/selectors.ts has no key in `SelectorOptions`.
  const selector = selectorFromOptions(options satisfies { [Key in SelectorName]?: FindOptions[Key] });
  const configs = [options.config ?? []].flat();
  if (selector && configs.length > 0) throw fault('usage', 'give either a config or selectors');
  const patterns = [options.resource ?? []].flat();
  if (options.stableIds && (selector || configs.length > 0 || patterns.length > 0))
    throw fault('usage', '--stable-ids lists every resource, so it takes no selector, config or --resource');
  const ruleSet = configs.length > 0 ? readRules(configs) : undefined;
  return Workspace.during(options.signal, async (workspace) => {
    const { warnings } = workspace;
    warnings.push(...(ruleSet?.warnings ?? []));
    const layout = recognise(openArchive(options.input, workspace));
    const code = await readCode(layout);
    const artifact = await summarize(layout, code);
    if (options.stableIds) {
      const { stableIdsOf } = await import('../edits/stable-ids.js');
      return { artifact, stableIds: stableIdsOf(layout, warnings), warnings };
    }
    const found =
      patterns.length > 0 ? { resources: (await import('../edits/edits.js')).findResources(layout, patterns) } : {};
    if (found.resources?.length === 0)
      warnings.push({
        code: 'no-match',
        message: 'no resource matches',
        hint: 'A pattern is like string/app_*, or app_* for any type.',
      });
    const queries: readonly Query[] | undefined = selector ? [{ selector }] : ruleSet?.rules;
    if (!queries) return { artifact, ...found, warnings };
    const program = await programOf(code.classes, layout, options);
    const searches = queries.map(
      (query): Search => ({ query, matcher: new Matcher(query.selector, program), methods: [] }),
    );
    await searchClasses(searches, program, workspace);
    const lists = searches.map((search) => answer(search, program, workspace));
    return { artifact, methods: lists.flat(), ...found, warnings };
  });
}

function answer({ query, matcher, methods }: Search, program: Program, workspace: Workspace): FoundMethod[] {
  const { name, origin, isOptional, libraries = [] } = query;
  for (const { method, reason } of inlinedTargets(matcher, program))
    methods.push({ class: dotted(method.owner), method: displayName(method), skipped: reason });
  const warn = (code: DiagnosticCode, message: string, { hint, keepRules }: Remedy): unknown =>
    workspace.warnings.push({ code, message, ...origin, hint, ...(keepRules?.length ? { keepRules } : {}) });
  for (const { name, reason, remedy } of missedFields(matcher, program))
    warn('inlined', `the uses of ${name} do not show, ${reason}`, remedy);
  if (libraries.length > 0) {
    const missed = methods.length > 0 || isOptional ? undefined : explainMissedLibrary(libraries, matcher, program);
    if (missed) warn(missed.code, `the rule ${name} ${missed.message}`, missed);
  } else if (methods.length === 0 && !isOptional) {
    const explanation = explainNoMatch(matcher, program);
    warn('no-match', `nothing matches: ${explanation.message}`, explanation);
  } else if (!isOptional) {
    for (const { key, text, remedy } of new UnusedItems(program).of(matcher))
      if (remedy) warn('no-match', `${text} under ${key} selects nothing`, remedy);
  }
  return name === undefined ? methods : methods.map((each) => ({ rule: name, ...each }));
}

/** All rules take a class in turn, so that it is decoded once. */
async function searchClasses(searches: readonly Search[], program: Program, workspace: Workspace): Promise<void> {
  for (const owner of program.hierarchy.input) {
    if (program.hierarchy.versionsOf(owner.name)[0] !== owner) continue;
    for (const { matcher, methods } of searches)
      for (const match of [...matcher.matchesIn(owner), ...missingOverrides(matcher, owner, program)])
        methods.push(describe(match));
    owner.forget();
    if (workspace.shouldYield) await workspace.yieldToEvents();
  }
}

function describe({ original, calls, overrides, skip }: Match): FoundMethod {
  const found: FoundMethod = { class: dotted(original.owner), method: displayName(original) };
  const sites = calls?.map(siteOf);
  const called = sites?.flatMap(({ kind, callee }) => (kind === 'calls' ? callee : []));
  if (called?.length) found.calls = called;
  if (sites) found.sites = sites;
  if (original.kind === 'lambda' || overrides) found.kind = overrides ? 'override' : 'lambda';
  if (skip) found.skipped = skip;
  return found;
}

async function summarize(layout: Layout, code: Code): Promise<ArtifactSummary> {
  return {
    kind: layout.kind,
    package: layout.manifest?.packageName || undefined,
    minSdk: layout.platform.minSdk,
    classes: code.classes.length,
    dexFiles: code instanceof DexCode ? code.units.map((unit) => summarizeDex(unit, layout)) : [],
    signer: await signerOfInput(layout),
  };
}

function summarizeDex({ home, entry, dex }: DexUnit, { root }: Layout): DexSummary {
  const outer = [...root.nested].find(([, inner]) => inner === home.archive)?.[0];
  return {
    name: outer ? `${outer.name}!/${entry.name}` : entry.name,
    version: dex.version,
    classes: dex.classCount,
    methodReferences: dex.counts[Ref.method]!,
    headroom: Math.min(...dex.counts.map((count, ref) => capacityOf(ref) - count)),
  };
}
