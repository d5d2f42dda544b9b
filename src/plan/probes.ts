// type = record and type = cover: numbers the methods, and gives the layers that call this run's copy of `Probes`.
import { hash } from 'node:crypto';
import { cached } from '../model/cached.js';
import type { ClassEdit, Invoke, Layer, MethodEdit, Value } from '../model/edit.js';
import type { ClassInfo } from '../model/program.js';
import type { MethodName } from '../model/report.js';
import { dotted, OBJECT, STRING } from '../model/types.js';
import { namePieces } from '../recording/format.js';
import { displayName, PROBES } from '../source/index.js';
import type { Scope } from './scope.js';
import { int, invoke, text } from './values.js';

const TOKEN: Value = { kind: 'token', type: OBJECT };

export class Probes {
  private readonly seed: () => string;
  private readonly ids = new Map<string, number>();
  private readonly names: MethodName[] = [];
  /** A method gets its id before it is known whether the weaver can take it. */
  private readonly woven = new Set<number>();
  private name: string | undefined = undefined;

  /** `seed` tells this run from others whose outputs may end up in the same app. */
  constructor(seed: () => string) {
    this.seed = seed;
  }

  get className(): string {
    this.name ??= `${PROBES}$${hash('sha256', this.seed()).slice(0, 12)}`;
    return this.name;
  }

  layer(kind: 'record' | 'cover', { inner, line, className, display }: Scope): Layer {
    const name =
      line === undefined
        ? { class: className, method: display }
        : { class: dotted(inner.owner), method: displayName(inner) };
    const id = int(cached(this.ids, `${name.class} ${name.method}`, () => this.names.push(name) - 1));
    const call = (name: string, descriptor: string, ...args: Value[]): Invoke =>
      invoke('static', { owner: this.className, name, descriptor }, args);
    if (kind === 'cover') return { enter: call('cover', '(I)V', id) };
    return {
      enter: call('enter', `(I)${OBJECT}`, id),
      exit: call('exit', `(${OBJECT}I)V`, TOKEN, id),
      fail: call('fail', `(${OBJECT}I)V`, TOKEN, id),
    };
  }

  /** For each call in the code that has been woven. */
  note({ target, args }: Invoke): void {
    const id = args.at(-1);
    if (target.owner === this.name && id?.kind === 'number') this.woven.add(Number(id.number));
  }

  /** Puts this run's methods into the template. */
  fill(template: ClassInfo): ClassEdit {
    const pieces = namePieces(this.names.map((name, id) => (this.woven.has(id) ? name : undefined)));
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
