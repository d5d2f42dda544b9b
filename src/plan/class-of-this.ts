// `runtimeClass`: the name that the class of `this` has in the source.

import { conditionsOf } from '../emit/branches.js';
import { Runtime } from '../emit/runtime-calls.js';
import { cast, invoke, parametersOf, text } from '../emit/values.js';
import { cached } from '../model/cached.js';
import type { Case, Value } from '../model/edit.js';
import { type ClassInfo, has } from '../model/program.js';
import { Access, classOfType, dotted, isReference, STRING, typeOfClass } from '../model/types.js';
import { isOfValueClass } from '../source/index.js';
import type { Context, Scope } from './scope.js';

const GET_CLASS = { owner: 'java/lang/Object', name: 'getClass', descriptor: '()Ljava/lang/Class;' };
const GET_NAME = { owner: 'java/lang/Class', name: 'getName', descriptor: `()${STRING}` };
const CONCAT = { owner: 'java/lang/String', name: 'concat', descriptor: `(${STRING})${STRING}` };
/** A class file holds 65,535 bytes in one string, and a character takes up to three. */
const LONGEST_CLASS_FILE_TEXT = /.{1,21845}/gs;
/** With more merged classes than this below it, a chain of tests would cost too much. */
const MOST_MERGED = 200;

export class ClassOfThis {
  private readonly context: Context;
  private readonly nameTables = new Map<ClassInfo, Value | null>();

  constructor(context: Context) {
    this.context = context;
  }

  nameIn({ self, owner: holder, method, className, builder }: Scope): Value {
    const { names, hierarchy, source } = this.context;
    if (!self || !isReference(self.type) || isOfValueClass(method) || method.kind === 'lambda') return text(className);
    const owner = (self.type !== typeOfClass(holder.name) && hierarchy.find(classOfType(self.type))) || holder;
    if (!names.isMapped) return has(owner, Access.final) && !method.takesThis ? text(className) : nameOf(self);
    const isOwn =
      method.branch && source.classes.find(method.owner)?.name === owner.name
        ? true
        : source.classes.isGone(method.owner);
    if (method.branch && isOwn && has(owner, Access.final)) return text(className);
    const table = cached(this.nameTables, owner, () => this.nameTable(owner));
    const byClass = (object: Value): Value =>
      table ? invoke('static', Runtime.originalName, [object, table]) : nameOf(object);
    const [object] = parametersOf([self.type]) as [Value];
    const merged = this.mergedCases(owner, holder, object);
    if (merged.length > 0)
      return invoke(
        'static',
        builder.chooser('class', `(${self.type})${STRING}`, () => [...merged, { when: [], value: byClass(object) }]),
        [self],
      );
    return has(owner, Access.final) ? text(dotted(names.originalClass(owner.name))) : byClass(self);
  }

  /** `;a.b=org.example.Name;` for each renamed class that `this` can be. */
  private nameTable(owner: ClassInfo): Value | null {
    const { hierarchy, names, platform } = this.context;
    const renamed = [owner.name, ...hierarchy.descendants(owner.name)].filter(
      (name) => names.originalClass(name) !== name,
    );
    if (renamed.length === 0) return null;
    const table = dotted(`;${renamed.map((name) => `${name}=${names.originalClass(name)};`).join('')}`);
    const pieces = platform.format === 'dex' ? [table] : table.match(LONGEST_CLASS_FILE_TEXT)!;
    return pieces.map(text).reduce((head, tail) => invoke('virtual', CONCAT, [head, tail]));
  }

  /** An object of a merged class has its name in its id. */
  private mergedCases(owner: ClassInfo, user: ClassInfo, object: Value): Case[] {
    const { hierarchy, source } = this.context;
    const cases = [owner.name, ...hierarchy.descendants(owner.name)].flatMap((name) => {
      const merged = hierarchy.find(name)!;
      const classId = source.classes.classIdOf(merged);
      const tested = typeOfClass(name);
      if (!classId || !has(merged, Access.final) || !hierarchy.isAccessible(tested, user.name)) return [];
      const ids = new Map(
        source.makers
          .of(merged)
          .flatMap(({ id, className }) => (id !== undefined && className ? [[id, className]] : [])),
      );
      return [...ids].map(
        ([id, className]): Case => ({
          when: [
            { value: { kind: 'instanceOf', type: 'Z', of: object, tested }, is: '!=', to: 0 },
            ...conditionsOf({ classId, id }, cast(object, tested)),
          ],
          value: text(dotted(className)),
        }),
      );
    });
    return cases.length > MOST_MERGED ? [] : cases;
  }
}

function nameOf(object: Value): Value {
  return invoke('virtual', GET_NAME, [invoke('virtual', GET_CLASS, [object])]);
}
