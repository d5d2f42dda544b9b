// Hooks are compiled against the names of the source. This gives the names that the same things have after R8.
import type { Diagnostic } from '../errors/diagnostic.js';
import { frameworkField, isPlatformClass } from '../hierarchy/framework.js';
import type { Declared } from '../hierarchy/hierarchy.js';
import { cached } from '../model/cached.js';
import {
  type CallSite,
  type ClassInfo,
  type FieldAccess,
  type FieldInfo,
  type FieldRef,
  has,
  keyOfMember,
  keyOfMethod,
  type MethodInfo,
  type MethodRef,
  parentsOf,
} from '../model/program.js';
import type { Renaming } from '../model/renaming.js';
import {
  Access,
  dotted,
  elementClassOf,
  isInitializer,
  packageOf,
  renameTypes,
  signatureOf,
  typeOfClass,
} from '../model/types.js';
import {
  compiledOf,
  displayName,
  keepClass,
  keepField,
  keepRule,
  type Program,
  qualifiedName,
  RUNTIME_PACKAGE,
  sourceClass,
} from '../source/index.js';

interface Problem {
  readonly message: string;
  readonly keep: string;
}

export class HookRenaming implements Renaming {
  private readonly hooks: ReadonlyMap<string, ClassInfo>;
  private readonly program: Program;
  private readonly methods = new Map<string, Declared | null>();

  constructor(hooks: readonly ClassInfo[], program: Program) {
    this.hooks = new Map(hooks.map((each) => [each.name, each]));
    this.program = program;
  }

  class(name: string): string {
    if (name.startsWith('[')) return renameTypes(name, (element) => this.class(element));
    const found = this.hooks.has(name) ? undefined : this.program.source.classes.find(name);
    return found && this.program.hierarchy.isInput(found.name) ? found.name : name;
  }

  method(ref: MethodRef): MethodRef {
    const found = this.findMethod(ref);
    const descriptor = renameTypes(ref.descriptor, (name) => this.class(name));
    if (!found || !this.fits(ref, found.method)) return { ...ref, owner: this.class(ref.owner), descriptor };
    const isMoved = has(found.method, Access.static) || this.isGone(ref.owner);
    return {
      ...ref,
      owner: isMoved ? found.owner.name : this.class(ref.owner),
      name: found.method.name,
      descriptor: found.method.descriptor,
    };
  }

  field(ref: FieldRef): FieldRef {
    const found = this.findField(ref);
    return found
      ? { owner: found.owner.name, name: found.field.name, descriptor: found.field.descriptor }
      : { ...ref, owner: this.class(ref.owner), descriptor: renameTypes(ref.descriptor, (name) => this.class(name)) };
  }

  /** What the code that `roots` can run needs, and R8 has not left. Each message starts with `subject`. */
  faults(subject: string, isRoot: (owner: ClassInfo, method: MethodInfo) => boolean): Diagnostic[] {
    const reached = new Map<MethodInfo, ClassInfo>();
    const reach = (owner: ClassInfo, wanted: (method: MethodInfo) => boolean): void => {
      for (const each of this.lineOf(owner.name).own)
        for (const method of each.methods())
          if (wanted(method) || method.name === '<clinit>') reached.set(method, each);
    };
    for (const owner of this.hooks.values())
      if (owner.methods().some((method) => isRoot(owner, method))) reach(owner, (method) => isRoot(owner, method));
    const faults = new Map<string, Diagnostic>();
    // A Map's iterator also visits what is added on the way.
    for (const [method, owner] of reached) {
      const { calls, fields, types } = method.code();
      for (const { target } of calls) {
        const callee = this.hooks.get(target.owner);
        // Anyone may call the methods of an object that a hook makes.
        const isReached = (each: MethodInfo): boolean =>
          keyOfMethod(each) === keyOfMethod(target) ||
          (target.name === '<init>' && !has(each, Access.static | Access.private) && !isInitializer(each.name));
        if (callee) reach(callee, isReached);
      }
      for (const { field } of fields) if (this.hooks.has(field.owner)) reach(this.hooks.get(field.owner)!, () => false);
      const { parameters, returns } = signatureOf(method.descriptor);
      const parents = parentsOf(owner);
      const problems = [
        ...[...parents.map(typeOfClass), ...parameters, returns, ...types].map((type) => this.checkType(type, owner)),
        this.checkSuperclass(owner),
        this.checkOverride(owner, method),
        ...calls.map((call) => this.checkCall(call, owner)),
        ...fields.map((access) => this.checkField(access, owner)),
      ];
      for (const { message, keep } of problems.filter((each) => each !== undefined))
        cached(
          faults,
          message,
          (): Diagnostic => ({
            code: 'hook-dependency',
            message: `${subject} ${message}`,
            class: dotted(owner.name),
            method: displayName(method),
            hint: `Add to your R8 rules: ${keep}`,
            keepRules: [keep],
          }),
        );
    }
    return [...faults.values()];
  }

  /** Whether the app has this method, as it is called. */
  links(ref: MethodRef): boolean {
    const found = this.findMethod(ref);
    return !this.isOfApp(ref.owner) || (found !== undefined && this.fits(ref, found.method));
  }

  private isGone(name: string): boolean {
    const { source, names } = this.program;
    if (this.hooks.has(name) || name.startsWith(RUNTIME_PACKAGE) || !source.classes.isGone(name)) return false;
    return names.mayHaveHad(name);
  }

  private isOfApp(name: string): boolean {
    if (this.hooks.has(name) || isPlatformClass(name)) return false;
    return this.program.hierarchy.isInput(this.program.source.classes.find(name)?.name ?? '') || this.isGone(name);
  }

  /** A class and its ancestors among the hooks, and the classes at which those lead into the app or the platform. */
  private lineOf(name: string): { own: ClassInfo[]; others: string[] } {
    const all = new Set([name]);
    for (const each of all)
      for (const parent of [this.hooks.get(each)?.superName ?? [], this.hooks.get(each)?.interfaces ?? []].flat())
        all.add(parent);
    return {
      own: [...all].flatMap((each) => this.hooks.get(each) ?? []),
      others: [...all].filter((each) => !this.hooks.has(each)),
    };
  }

  /** The ancestors that R8 has not touched: those of the platform, of --classpath, and unknown ones. */
  private librariesAbove(classes: readonly string[]): string[] {
    const { hierarchy } = this.program;
    return classes
      .flatMap((name) => [this.class(name), ...hierarchy.ancestors(this.class(name))])
      .filter((name) => !hierarchy.isInput(name) && !this.isGone(name));
  }

  private classesAbove(original: string): ClassInfo[] {
    const { hierarchy, source } = this.program;
    const home = source.classes.find(original);
    const names = home ? [home.name, ...hierarchy.superclasses(home), ...hierarchy.ancestors(home.name)] : [];
    return names.flatMap((name) => hierarchy.versionsOf(name)[0] ?? []);
  }

  /** The app's method that a reference leads to, or that a hook's own method overrides. */
  private findMethod(ref: MethodRef): Declared | undefined {
    const found = cached(this.methods, keyOfMember(ref), () => {
      const { source } = this.program;
      const { own, others } = this.lineOf(ref.owner);
      const declared = own.flatMap((each) => each.methods()).find((method) => keyOfMethod(method) === keyOfMethod(ref));
      if (declared && (has(declared, Access.static | Access.private) || isInitializer(ref.name))) return null;
      const wanted = source.byName(ref);
      const isIt = (owner: ClassInfo, method: MethodInfo): boolean =>
        source.mayBeNamed(owner, method, [ref.name]) &&
        source
          .methodsIn(owner, method)
          .some(
            (each) =>
              keyOfMethod(compiledOf(each)) === keyOfMethod(ref) &&
              !each.lost &&
              (!has(method, Access.static) || !this.isForeign(each.owner, others)),
          );
      for (const name of others.filter((each) => this.isOfApp(each) || this.isOfApp(sourceClass(each)))) {
        for (const owner of this.classesAbove(name).slice(0, isInitializer(ref.name) ? 1 : undefined)) {
          const method = owner.methods().find((each) => isIt(owner, each));
          if (method) return { owner, method };
        }
        const moved = source.inlined
          .locate(ref.owner === name ? wanted : { ...ref, owner: name })
          .find(({ written }) => !written.lost);
        if (moved && !declared) return moved;
      }
      return null;
    });
    return found ?? undefined;
  }

  /** R8 moves static methods into unrelated classes. */
  private isForeign(original: string, classes: readonly string[]): boolean {
    const { names } = this.program;
    return !classes.some(
      (name) =>
        sourceClass(name) === original ||
        this.classesAbove(name).some((each) => names.originalClass(each.name) === original),
    );
  }

  /** A narrower result does no harm to a caller. */
  private fits(ref: MethodRef, method: MethodInfo): boolean {
    const [wanted, found] = [
      signatureOf(renameTypes(ref.descriptor, (name) => this.class(name))),
      signatureOf(method.descriptor),
    ];
    const isDeclared = this.hooks
      .get(ref.owner)
      ?.methods()
      .some((each) => keyOfMethod(each) === keyOfMethod(ref));
    return (
      wanted.parameters.join() === found.parameters.join() &&
      (isDeclared
        ? wanted.returns === found.returns
        : this.program.hierarchy.isAssignable(found.returns, wanted.returns))
    );
  }

  private findField(ref: FieldRef): { owner: ClassInfo; field: FieldInfo } | undefined {
    const { hierarchy, names } = this.program;
    const { own, others } = this.lineOf(ref.owner);
    if (own.some((each) => each.fields().some(({ name }) => name === ref.name))) return undefined;
    for (const name of others.filter((each) => this.isOfApp(each))) {
      const above = this.classesAbove(name);
      const elsewhere = names.holdersOfField(name, ref.name).flatMap((each) => hierarchy.versionsOf(each)[0] ?? []);
      for (const owner of [...elsewhere, ...above]) {
        const entries = names.fieldsOf(owner.name);
        const entry = entries.find(
          (each) =>
            each.name === ref.name &&
            (each.owner === name || (above.includes(owner) && each.owner === names.originalClass(owner.name))),
        );
        const residualName =
          entry?.residualName ?? (entries.some((each) => each.residualName === ref.name) ? undefined : ref.name);
        const field = owner.fields().find((each) => each.name === residualName);
        if (field) return { owner, field };
      }
    }
    return undefined;
  }

  private isReachable(owner: ClassInfo, member: { access: number }, user: ClassInfo): boolean {
    const isNear = packageOf(owner.name) === packageOf(user.name) && !has(member, Access.private);
    return isNear || has(member, Access.public | Access.protected);
  }

  private checkType(type: string, user: ClassInfo): Problem | undefined {
    const name = elementClassOf(type);
    if (name === undefined || !this.isOfApp(name)) return undefined;
    const found = this.program.source.classes.find(name);
    if (found && this.isReachable(found, found, user)) return undefined;
    return {
      message: `uses ${dotted(name)}, which R8 ${found ? 'moved to another package' : 'removed or merged'}`,
      keep: keepClass(name),
    };
  }

  private checkSuperclass({ superName = '' }: ClassInfo): Problem | undefined {
    const found = this.isOfApp(superName) ? this.program.source.classes.find(superName) : undefined;
    return found && has(found, Access.final)
      ? {
          message: `extends ${dotted(superName)}, which R8 made final`,
          keep: keepClass(superName, '*;'),
        }
      : undefined;
  }

  private checkOverride(owner: ClassInfo, method: MethodInfo): Problem | undefined {
    const ref = { ...method, owner: owner.name };
    const found = this.findMethod(ref);
    if (!found || (this.fits(ref, found.method) && !has(found.method, Access.final | Access.static))) return undefined;
    const overridden = this.program.source.declaredAs(found.owner, found.method);
    return { message: `overrides ${qualifiedName(overridden)}, which R8 changed`, keep: keepRule(overridden) };
  }

  private checkCall({ target, dispatch, lambda }: CallSite, user: ClassInfo): Problem | undefined {
    const { hierarchy } = this.program;
    const made = lambda && this.checkOverrideOfLambda({ ...lambda, owner: lambda.interfaces[0]! });
    const { own, others } = this.lineOf(target.owner);
    if (
      made ||
      own.some((each) => each.methods().some((method) => keyOfMethod(method) === keyOfMethod(target))) ||
      !others.some((name) => this.isOfApp(name))
    )
      return made;
    const found = this.findMethod(target);
    const problem = (cause: string): Problem => ({
      message: `calls ${qualifiedName(target)}, which R8 ${cause}`,
      keep: keepRule(target),
    });
    if (!found) {
      const mayDeclare = (name: string): boolean =>
        !hierarchy.outline(name) ||
        hierarchy
          .methodsOf(name)
          .some((each) => keyOfMethod(each) === keyOfMethod(target) && !has(each, Access.private));
      const isInherited = target.name !== '<init>' && this.librariesAbove(others).some(mayDeclare);
      return isInherited ? undefined : problem('inlined or removed');
    }
    if (!this.fits(target, found.method) || has(found.method, Access.static) !== (dispatch === 'static'))
      return problem('changed');
    return this.isReachable(found.owner, found.method, user) && this.isReachable(found.owner, found.owner, user)
      ? undefined
      : problem("moved out of the hook's reach");
  }

  private checkOverrideOfLambda(declared: MethodRef): Problem | undefined {
    const found = this.findMethod(declared);
    const isChanged = found && renameTypes(declared.descriptor, (name) => this.class(name)) !== found.method.descriptor;
    return isChanged
      ? { message: `implements ${qualifiedName(declared)}, which R8 changed`, keep: keepRule(declared) }
      : undefined;
  }

  private checkField({ field: ref, isStatic, writes }: FieldAccess, user: ClassInfo): Problem | undefined {
    const { hierarchy } = this.program;
    const { own, others } = this.lineOf(ref.owner);
    if (
      own.some((each) => each.fields().some(({ name }) => name === ref.name)) ||
      !others.some((name) => this.isOfApp(name))
    )
      return undefined;
    const found = this.findField(ref);
    const problem = (cause: string): Problem => ({
      message: `uses the field ${dotted(ref.owner)}.${ref.name}, which R8 ${cause}`,
      keep: keepField(ref.owner, ref.name, ref.descriptor),
    });
    if (!found) {
      const mayDeclare = (name: string): boolean => {
        const fields = hierarchy.find(name)?.fields();
        if (fields) return fields.some((each) => each.name === ref.name && !has(each, Access.private));
        return !hierarchy.outline(name) || frameworkField(name, ref.name) !== undefined;
      };
      return this.librariesAbove(others).some(mayDeclare) ? undefined : problem('removed');
    }
    const { owner, field } = found;
    const type = renameTypes(ref.descriptor, (name) => this.class(name));
    const fits = writes
      ? type === field.descriptor && !has(field, Access.final)
      : hierarchy.isAssignable(field.descriptor, type);
    if (!fits || has(field, Access.static) !== isStatic) return problem('changed');
    return this.isReachable(owner, field, user) && this.isReachable(owner, owner, user)
      ? undefined
      : problem("moved out of the hook's reach");
  }
}
