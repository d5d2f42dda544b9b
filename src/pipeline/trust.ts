// Adds what an artifact needs to take signed code later: the key that it trusts, and the id of its build.
import { createHash } from 'node:crypto';
import type { Layout } from '../artifact/layout.js';
import { bytesOfClasses, filesOfClasses } from '../artifact/loose-code.js';
import { contentsOf, digestsByKind } from '../compare/contents.js';
import { type Notes, releasedClass } from '../compare/released.js';
import { fault } from '../errors/diagnostic.js';
import type { NewClass } from '../model/edit.js';
import type { ClassInfo } from '../model/program.js';
import type { Guards } from '../plan/guards.js';
import type { Context } from '../plan/scope.js';
import type { Rule } from '../rules/rule.js';
import type { Signer } from '../sign/signer.js';
import { RELEASED } from '../source/methodhook.js';

export interface Trust {
  readonly signer: Signer;
  readonly layout: Layout;
  /** The run changes the manifest or the resources too. */
  readonly hasEdits: boolean;
}

export function trustingClass(
  { signer, layout, hasEdits }: Trust,
  { hierarchy }: Context,
  rules: readonly Rule[],
  hooks: readonly ClassInfo[],
  guards: Guards | undefined,
): NewClass {
  if (hierarchy.isInput(RELEASED))
    throw fault('already-released', 'an earlier run has given this input a key to trust', {
      file: layout.root.zip.file,
      hint: 'Start from the plain build, and give all rules and flags to one run.',
    });
  const mixed = [...(guards?.mixed ?? [])];
  const notes: Notes = {
    version: 1,
    isPatchable: guards !== undefined,
    plainCode: bytesOfClasses(mixed.map(([owner]) => owner)).map((bytes) => bytes.toString('base64')),
    woven: Object.fromEntries(mixed.map(([{ name }, woven]) => [name, woven])),
    added: hooks.map(({ name }) => name),
    ...(hasEdits && { plainContents: digestsByKind(contentsOf(layout)) }),
  };
  const id = createHash('sha256').update(
    JSON.stringify([notes, rules.map(({ fingerprint }) => fingerprint), [...(guards?.ids.keys() ?? [])]]),
  );
  for (const bytes of filesOfClasses([...hierarchy.input, ...hooks])) id.update(bytes);
  return releasedClass(signer, id.digest('hex'), notes, guards?.shapeMethods() ?? []);
}
