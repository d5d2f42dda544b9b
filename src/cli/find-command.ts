// The command "find".
import { find } from '../index.js';
import type { FoundResource } from '../model/report.js';
import type { ArtifactSummary, FindOptions, FoundMethod } from '../pipeline/types.js';
import { toJson } from '../report/json.js';
import { printDiagnostics } from './diagnostics.js';
import { colorsFor, counted, figure, plain, print } from './terminal.js';

/** A repeatable flag is named in the singular. */
export interface FindFlags extends Omit<FindOptions, 'input'> {
  method?: string[];
  modifier?: string[];
  interface?: string[];
  package?: string[];
  json?: boolean;
}

export async function runFind(input: string, flags: FindFlags): Promise<void> {
  const both = (one: string | readonly string[] = [], other: readonly string[] = []): string[] => [one, other].flat();
  const result = await find({
    ...flags,
    input,
    methods: both(flags.methods, flags.method),
    modifiers: both(flags.modifiers, flags.modifier),
    interfaces: both(flags.interfaces, flags.interface),
    packageId: both(flags.packageId, flags.package),
  });
  printDiagnostics('warning', result.warnings);
  if (flags.json) process.stdout.write(toJson(result));
  else if (result.stableIds) print(result.stableIds.map(({ name, id }) => `${plain(name)} = ${id}`));
  else if (!result.methods && !result.resources) print(artifactLines(result.artifact));
  else
    print([...(result.resources ?? []).flatMap(resourceLines), ...(result.methods ? methodLines(result.methods) : [])]);
}

function resourceLines({ name, id, values }: FoundResource): string[] {
  return [`${name}  ${id}`, ...values.map(({ qualifiers, value }) => `  (${qualifiers || 'default'}) ${value}`)].map(
    plain,
  );
}

function methodLines(methods: readonly FoundMethod[]): string[] {
  const { dim, bold } = colorsFor(process.stdout);
  const lines = methods.flatMap(({ sites = [], kind, skipped, rule, ...found }, index) => {
    const notes = [
      kind && { lambda: 'a lambda', override: 'a new override' }[kind],
      skipped && `skipped: ${skipped}`,
    ].filter(Boolean);
    const note = notes.length > 0 ? dim(`  (${plain(notes.join(', '))})`) : '';
    return [
      ...(rule === methods[index - 1]?.rule ? [] : [bold(plain(`${rule}:`))]),
      plain(`${found.class}.${found.method}`) + note,
      ...sites.map(({ kind, callee, line }) => `  ${kind} ${plain(callee)}${line ? dim(`  (line ${line})`) : ''}`),
    ];
  });
  const skipped = methods.filter((each) => each.skipped).length;
  return [...lines, dim(`${counted(methods.length - skipped, 'method')} selected, ${figure(skipped)} skipped`)];
}

function artifactLines({ kind, package: name, minSdk, classes, dexFiles, signer }: ArtifactSummary): string[] {
  const facts = {
    Kind: kind,
    Package: name,
    minSdk,
    Classes: figure(classes),
    Signer: signer ? `${signer.subject} (SHA-256 ${signer.sha256})` : 'none',
  };
  const width = Math.max(...dexFiles.map((dex) => plain(dex.name).length));
  return [
    ...Object.entries(facts).flatMap(([label, value]) =>
      value === undefined ? [] : `${label.padEnd(9)}${plain(String(value))}`,
    ),
    ...dexFiles.map(
      (dex) =>
        `${plain(dex.name).padEnd(width)}  DEX 0${dex.version}, ${counted(dex.classes, 'class', 'classes')}, ${counted(dex.methodReferences, 'method reference')}, room for ${figure(dex.headroom)} more`,
    ),
  ];
}
