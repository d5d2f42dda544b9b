// type = record and type = cover: numbers the methods, and gives the layers that call this run's copy of `Probes`.
import { hash } from 'node:crypto';
import { buildClasses } from '../artifact/build.js';
import { renameClasses } from '../artifact/rename.js';
import { visitRuntimeCalls } from '../emit/runtime-calls.js';
import { int, invoke, text } from '../emit/values.js';
import { cached } from '../model/cached.js';
import type { ClassEdit, Invoke, Layer, MethodEdit, Value } from '../model/edit.js';
import type { ClassInfo, Platform } from '../model/program.js';
import { has } from '../model/program.js';
import { renamingOfClasses } from '../model/renaming.js';
import type { MethodName } from '../model/report.js';
import { Access, dotted, OBJECT, STRING } from '../model/types.js';
import type { Additions, Feature, Run, Sign } from '../plan/feature.js';
import type { Context, Scope } from '../plan/scope.js';
import { namePieces } from '../recording/format.js';
import type { Rule } from '../rules/rule.js';
import { displayName, keyOfWritten, OWN_PACKAGES, PROBES, RUNTIME_PACKAGE } from '../source/index.js';

const RECORDING = `${RUNTIME_PACKAGE}Recording`;
const TOKEN: Value = { kind: 'token', type: OBJECT };

export function recordFeature({ hierarchy, platform }: Context, rules: readonly Rule[]): Feature {
  const seed = (): string => [...rules.map(({ fingerprint }) => fingerprint), ...hierarchy.names()].join();
  // The runtime is then a module of its own, whose package no other may have. An older one lets no other package record.
  const recorder = platform.module && !hierarchy.isInput(RECORDING) ? hierarchy.find(RECORDING) : undefined;
  return new Probes(seed, platform, Boolean(recorder && has(recorder, Access.public)));
}

class Probes implements Feature {
  private readonly seed: () => string;
  private readonly platform: Platform;
  private readonly hasOwnPackage: boolean;
  private readonly ids = new Map<string, number>();
  private readonly names: MethodName[] = [];
  /** A method gets its id before it is known whether the weaver can take it. */
  private readonly wovenIds = new Set<number>();
  private name: string | undefined = undefined;

  /** `seed` tells this run from others whose outputs may end up in the same app. */
  constructor(seed: () => string, platform: Platform, hasOwnPackage: boolean) {
    this.hasOwnPackage = hasOwnPackage;
    this.platform = platform;
    this.seed = seed;
  }

  private get className(): string {
    if (this.name === undefined) {
      const id = hash('sha256', this.seed()).slice(0, 12);
      this.name = `${this.hasOwnPackage ? `${OWN_PACKAGES}run_${id}/Probes` : PROBES}$${id}`;
    }
    return this.name;
  }

  signsOf({ type }: Rule): Sign[] {
    return [{ owner: PROBES, name: type!.name === 'cover' ? 'cover' : 'enter' }];
  }

  layer({ type }: Rule, { inner, line, className, display }: Scope): Layer {
    const name =
      line === undefined
        ? { class: className, method: display }
        : { class: dotted(inner.owner), method: displayName(inner) };
    const id = int(cached(this.ids, keyOfWritten(inner), () => this.names.push(name) - 1));
    const call = (name: string, descriptor: string, ...args: Value[]): Invoke =>
      invoke('static', { owner: this.className, name, descriptor }, args);
    if (type!.name === 'cover') return { enter: call('cover', '(I)V', id) };
    return {
      enter: call('enter', `(I)${OBJECT}`, id),
      exit: call('exit', `(${OBJECT}I)V`, TOKEN, id),
      fail: call('fail', `(${OBJECT}I)V`, TOKEN, id),
    };
  }

  woven(edit: ClassEdit): void {
    visitRuntimeCalls(edit, ({ target, args }) => {
      const id = args.at(-1);
      if (target.owner === this.name && id?.kind === 'number') this.wovenIds.add(Number(id.number));
    });
  }

  finish({ packageName }: Run): Additions {
    // The name goes into a command that the user will paste.
    const name = packageName?.match(/^[\w.]+$/)?.[0];
    return {
      adaptRuntime: (classes) => this.withOwnCopy(classes),
      summary: {
        recording: { fetch: name && `adb exec-out run-as ${name} cat cache/methodhook.rec > methodhook.rec` },
      },
    };
  }

  /** The runtime's `Probes` is a template, and each run adds a copy under a name of its own. */
  private withOwnCopy(classes: readonly ClassInfo[]): ClassInfo[] {
    const template = classes.find(({ name }) => name === PROBES);
    if (!template) return [...classes];
    const filled = buildClasses(this.platform.format, { classes: [template], edits: [this.fill(template)] });
    const renaming = renamingOfClasses((name) => (name === PROBES ? this.className : name));
    return [...classes.filter((each) => each !== template), ...renameClasses(filled, renaming)];
  }

  /** Puts this run's methods into the template. */
  private fill(template: ClassInfo): ClassEdit {
    const pieces = namePieces(this.names.map((name, id) => (this.wovenIds.has(id) ? name : undefined)));
    const returning = (name: string, value: Value): MethodEdit => {
      const replaces = template.methods().find((method) => method.name === name)!;
      return {
        name,
        descriptor: replaces.descriptor,
        access: replaces.access,
        replaces,
        body: { kind: 'value', value },
        layers: [],
      };
    };
    const names: Value = { kind: 'array', type: `[${STRING}`, args: pieces.map(text) };
    return {
      target: template,
      methods: [returning('count', int(this.names.length)), returning('names', names)],
      companions: [],
      stamps: [],
    };
  }
}
