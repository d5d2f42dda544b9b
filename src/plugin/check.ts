// Checks some plugins against each other and against their host.

import { traitsOf } from '../artifact/kinds.js';
import type { Layout } from '../artifact/layout.js';
import type { Released } from '../compare/released.js';
import { App } from '../edits/app.js';
import { componentsOf } from '../edits/entry-point.js';
import type { DiagnosticCode } from '../errors/codes.js';
import { type Diagnostic, MethodhookError } from '../errors/diagnostic.js';
import { didYouMean, listOf, nearest } from '../errors/suggest.js';
import { cached } from '../model/cached.js';
import { classesUsedBy, has } from '../model/program.js';
import { Access, dotted, slashed } from '../model/types.js';
import type { Program } from '../source/index.js';
import { androidFaults } from './android.js';
import { type Fitted, fit } from './fitting.js';
import { link } from './linker.js';
import type { Plugin } from './plugin.js';

export interface Host extends Program {
  readonly layout: Layout;
  readonly released: Released | undefined;
}

export interface Checked extends Fitted {
  readonly needsDirectly: readonly string[];
  readonly absent: readonly string[];
}

const MOST_FINDINGS = 200;

/** Throws with all faults. With `hasClasspath`, a needed plugin that is not among them is taken to be there. */
export function checkAll(
  plugins: readonly Plugin[],
  host: Host,
  hasClasspath: boolean,
  warnings: Diagnostic[],
): Checked[] {
  const faults = plugins.flatMap((plugin, index) => standingFaults(plugin, plugins.slice(0, index), host));
  if (faults.length > 0) throw new MethodhookError(faults);
  const hostApp = traitsOf(host.layout).isAndroidApp ? new App(host.layout) : undefined;
  const checked = new Map<Plugin, Checked>();
  const check = (plugin: Plugin, waiting: readonly string[]): Checked =>
    cached(checked, plugin, () => {
      const { file, id } = plugin;
      const others = plugins.filter((each) => each !== plugin);
      const needsDirectly = plugin.needs ?? usedAmong(plugin, others, host);
      const needs = needsDirectly.flatMap((need) => {
        const found = plugins.find((each) => each.id === need);
        const chain = [...waiting, id];
        if (chain.includes(need))
          throw new MethodhookError([
            {
              code: 'circular-dependency',
              message: `it needs itself: ${[id, ...chain.slice(chain.indexOf(need))].join(' needs ')}`,
              file,
              hint: 'Move what both use to a third plugin.',
            },
          ]);
        if (!found && !hasClasspath)
          throw new MethodhookError([
            {
              code: 'missing-dependency',
              message: `it needs the plugin ${need}, which is not there`,
              file,
              hint: 'Put its .plugin file beside this one, or give it with --classpath.',
            },
          ]);
        return found ? check(found, chain) : [];
      });
      const fitted = fit(plugin, [...new Set(needs.flatMap((each) => [each, ...each.needs]))], host);
      const linked = link(fitted, host, plugin.app ? [...componentsOf(plugin.app).keys()] : [], others);
      faults.push(
        ...entryFaults(fitted),
        ...(hostApp
          ? androidFaults(plugin, plugins.slice(0, plugins.indexOf(plugin)), hostApp, host.layout.platform.minSdk!)
          : []),
      );
      faults.push(...linked.faults.slice(0, MOST_FINDINGS));
      if (linked.faults.length > MOST_FINDINGS)
        faults.push({
          code: 'limit',
          message: `and ${linked.faults.length - MOST_FINDINGS} more references that would not link`,
          file,
        });
      warnings.push(...linked.warnings, ...differingClasses(fitted));
      return { ...fitted, needsDirectly, absent: linked.absent };
    });
  const all = plugins.map((plugin) => check(plugin, []));
  // A class that differs is often the cause.
  if (faults.length > 0) throw new MethodhookError([...faults, ...all.flatMap(differingClasses)]);
  return all;
}

/** These make all else pointless to check. */
function standingFaults(
  { file, id, layout, container, hostBuild }: Plugin,
  earlier: readonly Plugin[],
  { released, ...host }: Host,
): Diagnostic[] {
  const twin = earlier.find((each) => each.id === id);
  const pack = 'Pack it again for this host.';
  const findings: [unknown, DiagnosticCode, string, string][] = [
    [twin, 'duplicate-id', `it has the id ${id}, as ${twin?.file} does`, 'Give one of them another --id.'],
    [
      layout.platform.format !== host.layout.platform.format,
      'unsupported',
      'one of plugin and host is DEX, and the other class files',
      'An APK loads APKs, and a JAR loads JARs.',
    ],
    [
      released && container && !container.isSignedWith(released.key),
      'untrusted-key',
      'it is damaged, or not signed with the key that the host trusts',
      pack,
    ],
    [
      released && hostBuild && hostBuild !== released.build,
      'wrong-host',
      'it is packed for another build of the host',
      pack,
    ],
  ];
  return findings.flatMap(([holds, code, message, hint]) => (holds ? { code, message, file, hint } : []));
}

/** A plain plugin that does not say what it needs is taken to need those whose classes it uses. */
function usedAmong(plugin: Plugin, others: readonly Plugin[], { source }: Host): string[] {
  if (others.length === 0) return [];
  const used = new Set(plugin.classes.flatMap((each) => [...classesUsedBy(each)]));
  for (const { name } of plugin.classes) used.delete(name);
  return others
    .filter(({ classes }) => classes.some(({ name }) => used.has(name) && !source.classes.find(name)))
    .map(({ id }) => id);
}

function entryFaults({ plugin: { file, entry: written }, entry, classes, common }: Fitted): Diagnostic[] {
  if (!entry) return [];
  const owner = classes.get(slashed(entry));
  const report = (flaw: string, hint: string | undefined): Diagnostic[] => [
    { code: 'entry-class', message: `its entry class ${written} ${flaw}`, file, hint },
  ];
  const keep = `If R8 ran, add: -keep class ${written} { public <init>(); }`;
  if (common.some(({ name }) => name === entry)) return report('is in the host too', 'Give it a name of its own.');
  if (!owner) return report('is missing', didYouMean(nearest(entry, [...classes.keys()].map(dotted))) ?? keep);
  if (!has(owner, Access.public) || has(owner, Access.abstract | Access.interface))
    return report('has to be public, and not abstract', keep);
  const isMakeable = owner
    .methods()
    .some((each) => each.name === '<init>' && each.descriptor === '()V' && has(each, Access.public));
  return isMakeable ? [] : report('has no public constructor without parameters', keep);
}

function differingClasses({ plugin: { file }, common }: Fitted): Diagnostic[] {
  const names = common.filter(({ differs }) => differs).map(({ name }) => name);
  const hint = 'Build both with one version, or use --share so that the plugin keeps its own.';
  return names.length > 0
    ? [
        {
          code: 'class-differs',
          message: `its copy of ${listOf(names)} differs from the one that is loaded in its place`,
          file,
          hint,
        },
      ]
    : [];
}
