// Links a plugin's code as the runtime would, and says what would fail.

import type { DiagnosticCode } from '../errors/codes.js';
import type { Diagnostic } from '../errors/diagnostic.js';
import { isPlatformClass } from '../hierarchy/framework.js';
import { cached } from '../model/cached.js';
import {
  type CallSite,
  type ClassInfo,
  type FieldAccess,
  type FieldRef,
  has,
  incomingTypes,
  keyOfMethod,
  type MethodInfo,
  parentsOf,
} from '../model/program.js';
import {
  Access,
  classOfType,
  dotted,
  elementClassOf,
  isInitializer,
  packageOf,
  renameTypes,
  slashed,
  typeName,
  typeOfClass,
} from '../model/types.js';
import { displayName, keepRule, type Program, qualifiedName } from '../source/index.js';
import { Blame } from './blame.js';
import type { Fitted } from './fitting.js';
import { type Found, Scope } from './scope.js';

export interface Linked {
  readonly faults: Diagnostic[];
  readonly warnings: Diagnostic[];
  readonly absent: string[];
}

const REBUILD = 'Build the plugin against this host.';

/** `roots` are classes that others start, such as components. `others` are plugins that it does not say it needs. */
export function link(
  fitted: Fitted,
  host: Program,
  roots: readonly string[],
  others: readonly Fitted['plugin'][],
): Linked {
  return new Linker(fitted, host, others).run(roots);
}

class Linker {
  private readonly fitted: Fitted;
  private readonly host: Program;
  private readonly others: readonly Fitted['plugin'][];
  private readonly scope: Scope;
  private readonly blame: Blame;
  private readonly faults = new Map<string, Diagnostic>();
  private readonly warnings = new Map<string, Diagnostic>();
  private readonly absent = new Set<string>();
  private readonly loaded = new Set<ClassInfo>();
  private readonly reached = new Map<MethodInfo, ClassInfo>();
  /** The classes of which all methods are reached. */
  private whole = new Set<string>();
  private user!: ClassInfo;
  private method: MethodInfo | undefined = undefined;

  constructor(fitted: Fitted, host: Program, others: readonly Fitted['plugin'][]) {
    this.fitted = fitted;
    this.host = host;
    this.others = others;
    this.scope = new Scope(fitted, host);
    this.blame = new Blame(fitted, host);
  }

  run(roots: readonly string[]): Linked {
    const all = [...this.fitted.classes.values()];
    const own = all.filter(({ name }) => !this.blame.isLeftover(name) || roots.includes(dotted(name)));
    for (const owner of own.length > 0 ? own : all) this.reach(owner.name, () => true);
    this.whole = new Set([...this.loaded].map(({ name }) => name));
    // A Map's iterator also visits what is added on the way.
    for (const [method, owner] of this.reached) {
      [this.user, this.method] = [owner, method];
      this.checkCode(method);
    }
    this.method = undefined;
    for (this.user of this.loaded) this.checkClass(this.user);
    return {
      faults: [...this.faults.values()],
      warnings: [...this.warnings.values()],
      absent: [...this.absent].sort(),
    };
  }

  private reach(name: string, isWanted: (method: MethodInfo) => boolean): void {
    for (const each of this.scope.isOwn(name) && !this.whole.has(name) ? this.scope.lineOf(name) : []) {
      const owner = this.fitted.classes.get(each);
      if (!owner) continue;
      this.loaded.add(owner);
      for (const method of owner.methods())
        if (method.name === '<clinit>' || isWanted(method)) this.reached.set(method, owner);
    }
  }

  private original(name: string): string {
    return dotted(this.host.names.originalClass(name));
  }

  private inSource(ref: FieldRef): FieldRef {
    const { names } = this.host;
    return { ...ref, owner: names.originalClass(ref.owner), descriptor: names.originalTypes(ref.descriptor) };
  }

  private report(code: DiagnosticCode, message: string, hint: string, list = this.faults): void {
    const { user, method } = this;
    if (method && this.blame.catchesLinkageErrors(user.name, method)) return;
    const place = {
      file: this.fitted.plugin.file,
      class: dotted(user.name),
      ...(method && {
        method: displayName(this.inSource({ owner: '', name: method.name, descriptor: method.descriptor })),
      }),
    };
    cached(list, `${user.name} ${message}`, () => ({ code, message, ...place, hint }));
  }

  /** What R8 did to the host is the likeliest cause, if it ran. */
  private keep(rule: string): string {
    return `${this.host.names.isMapped ? 'Add' : `${REBUILD} If that is minified, give --host-mapping, or add`} to the host's R8 rules: ${rule}`;
  }

  private keepClass(name: string): string {
    return this.keep(`-keep class ${this.original(name)} { *; }`);
  }

  /** False where nothing more can be said about its members. */
  private checkType(name: string, verb = 'uses'): boolean {
    const { scope } = this;
    const known = scope.hierarchy.outline(name);
    const uses = `it ${verb} ${this.original(name)}`;
    if (scope.isOwn(name)) return true;
    if (!known) this.noteAbsent(name, uses);
    else if (scope.isHidden(name))
      this.report(
        'not-shared',
        `${uses}, whose package is not shared`,
        `Add --share ${dotted(packageOf(slashed(this.original(name))))}.`,
      );
    else if (!has(known, Access.public))
      this.report(
        'no-access',
        `${uses}, which is not public`,
        'Make it public: a plugin has its own class loader, and so shares no package.',
      );
    else return true;
    return false;
  }

  private noteAbsent(name: string, uses: string): void {
    const other = this.others.find(({ classes }) => classes.some((each) => each.name === name));
    if (other)
      this.report(
        'missing-class',
        `${uses} of the plugin ${other.id}, which it does not say it needs`,
        `Add --needs ${other.id}.`,
      );
    else if (!isPlatformClass(name) && this.blame.shouldBeThere(name, this.user.name))
      this.report('missing-class', `${uses}, which neither the host nor the plugin has`, this.keepClass(name));
    else this.absent.add(dotted(name));
  }

  private checkClass(owner: ClassInfo): void {
    const { hierarchy } = this.scope;
    for (const name of parentsOf(owner)) {
      const verb = name === owner.superName ? 'extends' : 'implements';
      if (!this.checkType(name, verb) || !this.scope.isProvided(name)) continue;
      const parent = hierarchy.find(name)!;
      const isInterface = has(parent, Access.interface);
      const flaw =
        isInterface === (verb === 'extends')
          ? isInterface
            ? 'an interface'
            : 'a class'
          : has(parent, Access.final)
            ? 'final'
            : parent.isSealed() && 'sealed';
      if (flaw)
        this.report('incompatible', `it ${verb} ${this.original(name)}, which is ${flaw}`, this.keepClass(name));
    }
    for (const from of this.scope.lineOf(owner.name).filter((name) => this.scope.isProvided(name)))
      for (const method of hierarchy.methodsOf(from)) this.checkInherited(owner, from, method);
  }

  private checkInherited(owner: ClassInfo, from: string, method: MethodInfo): void {
    if (has(method, Access.static | Access.private) || !has(method, Access.abstract | Access.final)) return;
    const inherited = this.inSource({ owner: from, name: method.name, descriptor: method.descriptor });
    const isOpen = has(method, Access.public | Access.protected);
    const declared = owner
      .methods()
      .find((each) => keyOfMethod(each) === keyOfMethod(method) && !has(each, Access.static | Access.private));
    if (has(method, Access.final)) {
      if (declared && isOpen)
        this.report('incompatible', `it overrides ${qualifiedName(inherited)}, which is final`, this.keepClass(from));
    } else if (
      !has(owner, Access.abstract | Access.interface) &&
      !(declared && isOpen) &&
      !this.isImplemented(owner, method, isOpen)
    )
      this.report(
        'not-implemented',
        `it does not implement ${qualifiedName(inherited)}`,
        `${REBUILD} In the host, give the method a default.`,
      );
  }

  private isImplemented(owner: ClassInfo, method: MethodInfo, isOpen: boolean): boolean {
    const { hierarchy } = this.scope;
    const all = hierarchy.inherited(owner, method).filter(({ from }) => isOpen || !this.scope.isOwn(from));
    const inClass = all.find(({ from }) => !has(hierarchy.outline(from)!, Access.interface));
    if (this.scope.lineOf(owner.name).some((name) => !hierarchy.outline(name))) return true;
    if (inClass) return !has(inClass.method, Access.abstract) || !hierarchy.find(inClass.from);
    const isOverridden = (from: string): boolean => all.some((other) => hierarchy.ancestors(other.from).has(from));
    return all.some(
      ({ from, method: each }) => (!has(each, Access.abstract) || !hierarchy.find(from)) && !isOverridden(from),
    );
  }

  private checkCode(method: MethodInfo): void {
    const { calls, fields, types } = method.code();
    for (const name of types.flatMap((type) => elementClassOf(type) ?? [])) {
      this.checkType(name);
      this.reach(name, () => false);
    }
    for (const call of calls) this.checkCall(call, types);
    for (const access of fields) this.checkField(access);
  }

  private checkCall(call: CallSite, types: readonly string[]): void {
    const { target, dispatch, lambda } = call;
    const isCreation = target.name === '<init>';
    // Anyone may call the methods of an object that is made.
    this.reach(
      target.owner,
      (each) =>
        (each.name === target.name && each.descriptor === target.descriptor) ||
        (isCreation && !has(each, Access.static | Access.private) && !isInitializer(each.name)),
    );
    if (lambda) this.checkLambda(lambda);
    if (target.owner.startsWith('[') || !this.checkType(target.owner)) return;
    const owner = this.scope.isProvided(target.owner) ? this.scope.hierarchy.find(target.owner) : undefined;
    const wantsInterface = dispatch === 'interface' || (dispatch === 'virtual' ? false : target.onInterface);
    const name = this.original(target.owner);
    if (owner && wantsInterface !== undefined && wantsInterface !== has(owner, Access.interface))
      this.report(
        'incompatible',
        `it uses ${name}, which is ${wantsInterface ? 'no longer' : 'now'} an interface`,
        this.keepClass(target.owner),
      );
    else if (
      owner &&
      isCreation &&
      has(owner, Access.abstract) &&
      (target.owner !== this.user.superName ||
        (types.includes(typeOfClass(target.owner)) && this.method!.name !== '<init>'))
    )
      this.report('incompatible', `it makes a ${name}, which is abstract`, this.keepClass(target.owner));
    else {
      const found = this.checkMember(target, dispatch === 'static', `it calls ${qualifiedName(this.inSource(target))}`);
      if (found && dispatch === 'super' && has(found, Access.abstract) && this.scope.isProvided(found.owner))
        this.report('incompatible', `it calls super.${target.name}, which is abstract`, REBUILD);
      if (found && !lambda) this.checkOperands(call);
    }
  }

  /** Where the class of an operand is plain to see, it has to be what the call takes. */
  private checkOperands({ at, target, dispatch }: CallSite): void {
    const { scope, user } = this;
    const wanted = incomingTypes(target.owner, {
      access: dispatch === 'static' ? Access.static : 0,
      descriptor: target.descriptor,
    });
    if (!wanted.some((type) => type.startsWith('L') && scope.isProvided(classOfType(type)))) return;
    const trace = this.method!.trace();
    const { calls } = this.method!.code();
    trace.calls.get(at)?.forEach((known, index) => {
      const isMade = (each: CallSite): boolean => {
        const [receiver] = each.target.name === '<init>' ? (trace.calls.get(each.at) ?? []) : [];
        return receiver?.kind === 'new' && known?.kind === 'new' && receiver.at === known.at;
      };
      const actual =
        known?.kind === 'new'
          ? calls.find(isMade)?.target.owner
          : known?.kind === 'parameter' && known.index === 0 && !has(this.method!, Access.static)
            ? user.name
            : undefined;
      const needed = wanted[index]?.startsWith('L') ? classOfType(wanted[index]) : '';
      const line = actual ? scope.lineOf(actual) : [];
      // A cast would stand between the two.
      const isCast = this.method!.code().types.includes(typeOfClass(needed));
      if (
        actual &&
        scope.isProvided(needed) &&
        !line.includes(needed) &&
        !isCast &&
        line.every((each) => scope.hierarchy.outline(each))
      )
        this.report(
          'incompatible',
          `it uses a ${this.original(actual)} as a ${this.original(needed)}, which it is not`,
          this.keepClass(needed),
        );
    });
  }

  private checkLambda({ interfaces, name, descriptor }: NonNullable<CallSite['lambda']>): void {
    const { hierarchy } = this.scope;
    const made = { name: '', superName: 'java/lang/Object', interfaces, access: 0 } as ClassInfo;
    for (const each of interfaces.filter((one) => this.checkType(one, 'implements')))
      for (const from of this.scope.lineOf(each).filter((one) => this.scope.isProvided(one))) {
        const isBridged = this.scope.resolve({ owner: each, name, descriptor }) !== 'absent';
        const open = hierarchy
          .methodsOf(from)
          .find(
            (method) =>
              has(method, Access.abstract) &&
              !(method.name === name && isBridged) &&
              !this.isImplemented(made, method, true),
          );
        if (open)
          this.report(
            'not-implemented',
            `its lambda does not implement ${qualifiedName(this.inSource({ owner: from, name: open.name, descriptor: open.descriptor }))}`,
            REBUILD,
          );
      }
  }

  private checkField({ field, isStatic, writes }: FieldAccess): void {
    this.reach(field.owner, () => false);
    if (!this.checkType(field.owner)) return;
    const uses = `it ${writes ? 'sets' : 'reads'} ${this.original(field.owner)}.${field.name}`;
    const found = this.checkMember(field, isStatic, uses);
    if (found && writes && has(found, Access.final) && !this.scope.isOwn(found.owner))
      this.report('no-access', `${uses}, which is final`, this.keepClass(found.owner));
  }

  private checkMember(ref: FieldRef, isStatic: boolean, uses: string): Found | undefined {
    const { scope } = this;
    const found = scope.resolve(ref);
    if (found === 'absent') this.noteMissing(ref, uses);
    if (typeof found === 'string' || !found.isExact || scope.isOwn(found.owner)) return undefined;
    const copy = this.ownCopyIn(ref.descriptor);
    if (has(found, Access.static) !== isStatic)
      this.report(
        'incompatible',
        `${uses}, which is ${isStatic ? 'no longer' : 'now'} static`,
        this.keepClass(found.owner),
      );
    else if (!scope.mayUse(found, this.user.name))
      this.report(
        'no-access',
        `${uses}, which is not public`,
        'Make it public: a plugin has its own class loader, and so shares no package.',
      );
    else if (copy && scope.isProvided(found.owner))
      this.report(
        'not-shared',
        `${uses} with its own copy of ${dotted(copy)}`,
        `Add --share ${dotted(packageOf(copy))}.`,
      );
    else return found;
    return undefined;
  }

  private ownCopyIn(descriptor: string): string | undefined {
    let copy: string | undefined;
    renameTypes(descriptor, (name) => {
      if (this.scope.isOwn(name) && this.host.hierarchy.isInput(name)) copy = name;
      return name;
    });
    return copy;
  }

  private noteMissing(ref: FieldRef, uses: string): void {
    const source = this.inSource(ref);
    const provider = this.scope.lineOf(ref.owner).find((name) => this.scope.isProvided(name));
    if (provider) {
      const owner = this.host.names.originalClass(provider);
      const rule = ref.descriptor.startsWith('(')
        ? keepRule({ ...source, owner })
        : `-keep class ${dotted(owner)} { ${typeName(source.descriptor)} ${ref.name}; }`;
      this.report('missing-member', `${uses}, which the host does not have`, this.keep(rule));
    } else if (this.blame.isAuthors(this.user.name)) {
      const isSure = this.scope
        .lineOf(ref.owner)
        .every((name) => this.scope.hierarchy.find(name) || name === 'java/lang/Object');
      if (isSure)
        this.report(
          'missing-member',
          `${uses}, which is not there`,
          'Build the plugin with the versions of the libraries that it runs with.',
        );
      else
        this.report(
          'missing-member',
          `${uses}, which no known version of the platform has`,
          'To be sure, give the platform with --classpath.',
          this.warnings,
        );
    }
  }
}
