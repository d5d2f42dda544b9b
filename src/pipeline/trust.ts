// Adds what an artifact needs to take signed code later: the key that it trusts, and the id of its build.
import { createHash } from 'node:crypto';
import { traitsOf } from '../artifact/kinds.js';
import type { Layout } from '../artifact/layout.js';
import { filesOfClasses } from '../artifact/loose-code.js';
import { contentsOf, digestsByKind } from '../compare/contents.js';
import { type Notes, releasedClass } from '../compare/released.js';
import { NO_GUARDS } from '../emit/guards.js';
import { staticMethod } from '../emit/members.js';
import { text } from '../emit/values.js';
import { fault } from '../errors/diagnostic.js';
import type { NewClass } from '../model/edit.js';
import { type ClassInfo, has, STAMP_PREFIX } from '../model/program.js';
import { Access, STRING, slashed } from '../model/types.js';
import type { Additions } from '../plan/feature.js';
import type { Context } from '../plan/scope.js';
import type { Rule } from '../rules/rule.js';
import type { Signer } from '../sign/signer.js';
import { RELEASED } from '../source/index.js';
import type { Abilities } from './abilities.js';
import type { Edited } from './editing.js';

export interface Trust {
  readonly signer: Signer;
  readonly layout: Layout;
  readonly abilities: Abilities;
  readonly edited: Edited;
}

export function trustingClass(
  { signer, layout, abilities, edited }: Trust,
  { hierarchy }: Context,
  rules: readonly Rule[],
  hooks: readonly ClassInfo[],
  share: Additions['released'],
): NewClass {
  if (hierarchy.isInput(RELEASED))
    throw fault('already-released', 'an earlier run has given this input a key to trust', {
      file: layout.root.zip.file,
      hint: 'Start from the plain build, and give all rules and flags to one run.',
    });
  const { replaced, declared = [] } = edited;
  const hasEdits = edited.edits.length > 0;
  const main = { owner: slashed(replaced ?? ''), name: 'main', descriptor: `([${STRING})V` };
  if (
    !traitsOf(layout).isAndroidApp &&
    replaced &&
    !has(hierarchy.resolve(main)?.method ?? { access: 0 }, Access.static)
  )
    throw fault('unsupported', `it has no static ${replaced}.main(String[])`, { file: layout.root.zip.file });
  const notes: Notes = {
    version: 1,
    ...(share?.notes ?? NO_GUARDS),
    added: hooks.map(({ name }) => name),
    stamps: rules.map(({ fingerprint }) => STAMP_PREFIX + fingerprint),
    isUpdatable: abilities.updatable,
    hostsPlugins: abilities.pluginHost,
    replaced,
    hasRules: hasEdits || rules.length + hooks.length > 0,
    ...(hasEdits && { plainContents: digestsByKind(contentsOf(layout)) }),
  };
  const id = createHash('sha256').update(
    JSON.stringify([notes, rules.map(({ fingerprint }) => fingerprint), share?.identity ?? []]),
  );
  for (const bytes of filesOfClasses([...hierarchy.input, ...hooks])) id.update(bytes);
  const forPlugins = declared.filter((name) => abilities.pluginHost && !hierarchy.find(slashed(name)));
  return releasedClass(signer, id.digest('hex'), notes, [
    staticMethod('replaced', `()${STRING}`, text(replaced ?? '')),
    staticMethod('hostsPlugins', '()Z', { kind: 'number', type: 'Z', number: abilities.pluginHost ? 1 : 0 }),
    staticMethod('pluginComponents', `()${STRING}`, text(` ${forPlugins.join(' ')} `)),
    ...(share?.methods ?? []),
  ]);
}
