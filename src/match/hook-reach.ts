// The code that hooks run. Hooking any of it would recurse without end.

import type { Diagnostic } from '../errors/diagnostic.js';
import { frameworkClass, isPlatformClass } from '../hierarchy/framework.js';
import { type Declared, OBJECT_CLASS } from '../hierarchy/hierarchy.js';
import { append } from '../model/cached.js';
import { type CallSite, type ClassInfo, has, keyOfMethod, type MethodInfo } from '../model/program.js';
import { Access, dotted } from '../model/types.js';
import { displayName, keepRule, type Program, RUNTIME_PACKAGE } from '../source/index.js';
import type { Hook } from './hook-lookup.js';

export class HookReach {
  /** Calls from added hooks that will not link in the output. */
  readonly brokenCalls = new Map<string, Diagnostic>();
  private readonly program: Program;
  private readonly ownClasses = new Set<string>();
  private readonly initialised = new Set<string>();
  private readonly reachedKeys = new Map<ClassInfo, string[]>();
  private readonly reached = new Map<MethodInfo, ClassInfo>();

  constructor(hooks: readonly Hook[], program: Program) {
    this.program = program;
    for (const hook of hooks) {
      this.ownClasses.add(hook.ref.owner).add(hook.owner.name);
      this.reach(hook);
    }
    // A Map's iterator also visits what is added on the way.
    for (const [method, owner] of this.reached) {
      append(this.reachedKeys, owner, keyOfMethod(method));
      const { calls, fields } = method.code();
      for (const { field, isStatic } of fields) if (isStatic) this.initialise(field.owner);
      for (const call of calls) this.follow(call, { owner, method });
    }
  }

  /** Why a method must not be hooked, if it must not. */
  excuse(owner: ClassInfo, method: MethodInfo): string | undefined {
    if (this.ownClasses.has(owner.name)) return "it is in a hook's class";
    return this.reachedKeys.get(owner)?.includes(keyOfMethod(method)) ? 'a hook calls it' : undefined;
  }

  private reach({ owner, method }: Declared): void {
    const { hierarchy } = this.program;
    // A hook on the class path may call back into the input, but the platform cannot.
    if (
      this.reached.has(method) ||
      (isPlatformClass(owner.name) && !hierarchy.isInput(owner.name) && !hierarchy.addedClass(owner.name))
    )
      return;
    this.reached.set(method, owner);
    for (const version of hierarchy.versionsOf(owner.name)) {
      const twin = version
        .methods()
        .find(({ name, descriptor }) => name === method.name && descriptor === method.descriptor);
      if (twin) this.reached.set(twin, version);
    }
    this.initialise(owner.name);
  }

  private initialise(name: string): void {
    const owner = this.initialised.has(name) ? undefined : this.program.hierarchy.find(name);
    if (!owner) return;
    this.initialised.add(name);
    for (const method of owner.methods()) if (method.name === '<clinit>') this.reach({ owner, method });
    if (owner.superName) this.initialise(owner.superName);
  }

  private follow(call: CallSite, caller: Declared): void {
    const { hierarchy, names } = this.program;
    const callee = hierarchy.resolve(call.target);
    if (!callee) {
      if (hierarchy.addedClass(caller.owner.name)) this.checkLink(call, caller);
      return;
    }
    const { owner, method } = callee;
    const isVirtual = call.dispatch === 'virtual' || call.dispatch === 'interface';
    if (
      isVirtual &&
      !has(method, Access.final | Access.private) &&
      !has(hierarchy.find(call.target.owner)!, Access.final)
    )
      return;
    this.reach(callee);
    // A hook's anonymous classes and lambdas are its own code, though nothing calls their methods by a static binding.
    const isNested = names.originalClass(owner.name).startsWith(`${names.originalClass(caller.owner.name)}$`);
    if (method.name !== '<init>' || !isNested || !this.ownClasses.has(caller.owner.name)) return;
    this.ownClasses.add(owner.name);
    for (const each of owner.methods()) this.reach({ owner, method: each });
  }

  private checkLink({ target, dispatch }: CallSite, caller: Declared): void {
    const { hierarchy } = this.program;
    if (isPlatformClass(target.owner) || target.owner.startsWith(RUNTIME_PACKAGE) || frameworkClass(target.owner))
      return;
    const known = hierarchy.find(target.owner);
    // A class that is there may inherit the method from one whose members are unknown.
    const inheritsUnknown = [...hierarchy.ancestors(target.owner)].some(
      (name) => !hierarchy.find(name) && (name !== OBJECT_CLASS || dispatch !== 'static'),
    );
    if (known && inheritsUnknown) return;
    const cause = known ? 'which its class does not have' : 'whose class is not in the input, --hooks or --classpath';
    if (this.brokenCalls.has(target.owner)) return;
    this.brokenCalls.set(target.owner, {
      code: 'hook-dependency',
      message: `the hook calls ${dotted(target.owner)}.${target.name}, ${cause}`,
      class: dotted(caller.owner.name),
      method: displayName(caller.method),
      hint: `Add that class with --hooks, or --classpath if the device has it. If R8 changed it, keep it: ${keepRule(target)}`,
      ...(this.program.names.mayHaveHad(target.owner) && { keepRules: [keepRule(target)] }),
    });
  }
}
