// Lists what a rule would select, and sums up an artifact.
import { openArchive } from '../artifact/archive.js';
import type { Code } from '../artifact/code.js';
import { DexCode, type DexUnit } from '../artifact/dex-code.js';
import { type Layout, recognise } from '../artifact/layout.js';
import { readCode } from '../artifact/sources.js';
import { Workspace } from '../artifact/workspace.js';
import { Ref } from '../dex/opcodes.js';
import { capacityOf } from '../dex/write/link-ids.js';
import { explainNoMatch } from '../match/explain.js';
import type { Match } from '../match/match.js';
import { inlinedTargets } from '../match/missed.js';
import { missingOverrides } from '../match/overrides.js';
import { Matcher } from '../match/select.js';
import { UnusedItems } from '../match/unused.js';
import { dotted } from '../model/types.js';
import { selectorFromOptions } from '../rules/options.js';
import type { Program } from '../source/source.js';
import { displayName, qualifiedName } from '../source/written.js';
import { programOf } from './program.js';
import { signerOfInput } from './signing.js';
import type { ArtifactSummary, DexSummary, FindOptions, FindResult, FoundMethod } from './types.js';

/** Throws a `MethodhookError` on a fault. Finding nothing is a warning. */
export async function find(options: FindOptions): Promise<FindResult> {
  const selector = selectorFromOptions(options);
  const workspace = new Workspace(options.signal);
  try {
    const { warnings } = workspace;
    const layout = recognise(openArchive(options.input, workspace));
    const code = await readCode(layout);
    const artifact = await summarize(layout, code);
    const patterns = [options.resource ?? []].flat();
    const found =
      patterns.length > 0 ? { resources: (await import('../edits/edits.js')).findResources(layout, patterns) } : {};
    if (found.resources?.length === 0)
      warnings.push({
        code: 'no-match',
        message: 'no resource matches',
        hint: 'A pattern is like string/app_*, or app_* for any type.',
      });
    if (!selector) return { artifact, ...found, warnings };
    const program = await programOf(code.classes, layout, options);
    const matcher = new Matcher(selector, program);
    const methods = await search(matcher, program, workspace);
    if (methods.length === 0) {
      const { message, hint } = explainNoMatch(matcher, program);
      warnings.push({ code: 'no-match', message: `nothing matches: ${message}`, hint });
    } else {
      for (const { key, text, hint } of new UnusedItems(program).of(matcher))
        if (hint) warnings.push({ code: 'no-match', message: `${text} under ${key} selects nothing`, hint });
    }
    return { artifact, methods, ...found, warnings };
  } finally {
    workspace.close();
  }
}

async function search(matcher: Matcher, program: Program, workspace: Workspace): Promise<FoundMethod[]> {
  const found: FoundMethod[] = [];
  for (const owner of program.hierarchy.input) {
    if (program.hierarchy.versionsOf(owner.name)[0] !== owner) continue;
    for (const match of [...matcher.matchesIn(owner), ...missingOverrides(matcher, owner, program)])
      found.push(describe(match));
    if (workspace.shouldYield) await workspace.yieldToEvents();
  }
  for (const { method, reason } of inlinedTargets(matcher, program))
    found.push({ class: dotted(method.owner), method: displayName(method), skipped: reason });
  return found;
}

function describe({ original, calls, overrides, skip }: Match): FoundMethod {
  const found: FoundMethod = { class: dotted(original.owner), method: displayName(original) };
  if (calls) found.calls = calls.map(({ shown }) => qualifiedName(shown));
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
