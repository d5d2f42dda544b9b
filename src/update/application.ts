// An Application may read resources as soon as it has a context. This version of its class loads the update's first.
import { buildClasses } from '../artifact/build.js';
import { bytesOfClasses } from '../artifact/loose-code.js';
import { invoke, parametersOf } from '../emit/values.js';
import { Hierarchy } from '../hierarchy/hierarchy.js';
import type { MethodEdit } from '../model/edit.js';
import type { ClassInfo } from '../model/program.js';
import { Access, slashed, typeOfClass } from '../model/types.js';
import { RUNTIME_PACKAGE } from '../source/index.js';

const CONTEXT = 'Landroid/content/Context;';
const ATTACH = { name: 'attachBaseContext', descriptor: `(${CONTEXT})V` };

/** A DEX file that goes before the update's own. No bytes for an app without such a class. */
export function firstDex(classes: readonly ClassInfo[], application: string): Buffer {
  const hierarchy = new Hierarchy({ input: classes, onClasspath: () => undefined });
  const own = hierarchy.find(slashed(application));
  if (!own) return Buffer.alloc(0);
  const { owner = own, method } = hierarchy.resolve({ owner: own.name, ...ATTACH }) ?? {};
  const operands = parametersOf([typeOfClass(owner.name), CONTEXT]);
  const enter = invoke(
    'static',
    { owner: `${RUNTIME_PACKAGE}AndroidFactory`, name: 'attach', descriptor: ATTACH.descriptor },
    operands.slice(1),
  );
  const edit: MethodEdit = {
    ...ATTACH,
    access: method?.access ?? Access.protected,
    replaces: method,
    body: method
      ? { kind: 'code', method, redirects: [] }
      : { kind: 'value', value: invoke('super', { owner: owner.superName!, ...ATTACH }, operands) },
    layers: [{ enter }],
  };
  const edits = [{ target: owner, methods: [edit], companions: [], stamps: [] }];
  return bytesOfClasses(buildClasses('dex', { classes: [owner], edits }))[0]!;
}
