// `calls`, `reads`, `writes` and `creates`: finds the sites that a rule selects, and the methods of the source that make them.

import type { Remedy } from '../errors/diagnostic.js';
import { type Declared, OBJECT_CLASS } from '../hierarchy/hierarchy.js';
import { cached } from '../model/cached.js';
import { type CallSite, type CodeSummary, incomingTypes, keyOfMember } from '../model/program.js';
import { classOfType, isInitializer } from '../model/types.js';
import type { Glob } from '../rules/glob.js';
import type { CallPattern } from '../rules/patterns.js';
import { internalNames } from '../rules/patterns.js';
import {
  type Callee,
  type Callees,
  type Caller,
  callersOf,
  compiledOf,
  facadeOf,
  isAccessor,
  isEmulatedCall,
  isLambdaBody,
  isOfEarlierRun,
  isSameMethod,
  javaName,
  keepRule,
  type NamesBehind,
  type Program,
  passesToOwnConstructor,
  placementOf,
  qualifiedName,
  SHARED_HELPER,
  SHARED_OUTLINE,
  siteName,
  UNKNOWN_BACKPORT,
  type UseSite,
  Uses,
  type Written,
} from '../source/index.js';
import { isOfPlatform } from './keep-selection.js';
import type { Match, MatchedCall, Needs } from './match.js';
import { type Keys, matchesMethod, type Selection } from './selection.js';
import type { ItemUse } from './use.js';

/** A callee that the rule selects. */
interface Hit extends Pick<MatchedCall, 'callee' | 'shown' | 'named'> {
  readonly patterns: readonly CallPattern[];
}

interface SelectedCaller {
  readonly caller: Caller;
  readonly selection: Selection;
  readonly obstacle: string | undefined;
}

const LOST_RECEIVER = 'core library desugaring left no trace of the class on which it is called';
const SHARED_REFERENCE = 'D8 gave this method reference one class for several methods';

export class CallMatcher {
  private readonly keys: Keys;
  private readonly use: ItemUse;
  private readonly program: Program;
  private readonly needs: Needs;
  private readonly callees: Callees;
  private readonly uses: Uses | undefined;
  private readonly wantsCalls: boolean;
  private readonly mayBeReceiver: ((name: string) => boolean) | undefined;
  private readonly possible = new Map<NamesBehind, boolean>();
  private readonly hits = new Map<readonly Callee[], Hit | null>();
  /** Neither the selector nor the hooks care who calls, so a call may be hooked where several callers share it. */
  private readonly ignoresCaller: boolean;
  private readonly isWanted = (callees: readonly Callee[]): boolean => this.hitAmong(callees) !== null;

  constructor(keys: Keys, use: ItemUse, program: Program, needs: Needs) {
    const { calls, classes, methods, ...others } = keys.selector;
    this.keys = keys;
    this.use = use;
    this.program = program;
    this.needs = needs;
    this.callees = program.source.callees;
    const wanted = new Set(calls!.flatMap(({ key }) => (key === 'calls' ? [] : key)));
    this.uses =
      wanted.size > 0
        ? new Uses(
            program,
            this.callees,
            wanted,
            ownerTestFor(
              calls!.filter(({ key }) => key !== 'calls'),
              program,
            ),
          )
        : undefined;
    this.mayBeReceiver = ownerTestFor(
      calls!.filter(({ key }) => key === 'calls'),
      program,
    );
    this.wantsCalls = calls!.some(({ key }) => key === 'calls');
    const isOpen =
      (classes?.some((glob) => glob.matchesAll) ?? true) && (methods?.some(({ name }) => name.matchesAll) ?? true);
    this.ignoresCaller = !needs.caller && isOpen && Object.values(others).every((key) => !key);
  }

  /** One match for each caller in the source, and for each reason why some of its calls cannot be hooked. */
  matchesIn(holder: Declared, literals: readonly string[] | undefined): Match[] {
    const { method } = holder;
    if (literals && !this.keys.selector.insideLambdas && !literals.some((text) => method.name.includes(text)))
      return [];
    const code = this.program.source.codeOf(holder);
    if ((this.keys.selector.skipTrivial && code.trivial) || !this.keys.admitsCode(holder)) return [];
    const matches = new Map<string, Match & { calls: MatchedCall[] }>();
    for (const { site, callees } of this.sitesIn(holder, code)) {
      const hit = this.hitAmong(callees);
      if (!hit) continue;
      for (const { caller, selection, obstacle } of this.callersAt(holder, site, callees, hit)) {
        this.use.note(selection.home ?? selection.original, caller);
        this.use.noteCalls(hit.patterns);
        const skip = obstacle && `at its ${siteName(hit.shown)}: ${obstacle}`;
        const loss = obstacle ? this.remedyFor(obstacle, hit.callee, selection.original) : undefined;
        const match = cached(matches, `${keyOfMember(compiledOf(selection.original))} ${skip}`, () => ({
          method,
          ...selection,
          calls: [],
          skip,
          loss,
        }));
        match.calls.push({ site, callee: hit.callee, shown: hit.shown, named: hit.named, line: caller.line });
      }
    }
    return [...matches.values()];
  }

  private remedyFor(obstacle: string, callee: Callee, caller: Written): Remedy {
    if (obstacle === UNKNOWN_BACKPORT) return { hint: 'Raise minSdk, or hook the class files.' };
    if (obstacle === LOST_RECEIVER)
      return { hint: 'Name the interface that declares the method, such as java.util.Collection.' };
    if (obstacle === SHARED_REFERENCE) return { hint: 'Write it as a lambda, which gets a class of its own.' };
    if (obstacle === SHARED_HELPER && !this.program.names.isMapped)
      return {
        hint: 'Make the field less than private, or let the rule select every caller and pass none to its hooks.',
      };
    const isAboutCallee = obstacle === callee.obstacle && obstacle !== SHARED_HELPER && obstacle !== SHARED_OUTLINE;
    return { keepRules: [keepRule(isAboutCallee ? callee.written : caller)] };
  }

  private sitesIn(holder: Declared, code: CodeSummary): UseSite[] {
    const { method } = holder;
    const sites: UseSite[] = [];
    const names = this.wantsCalls ? this.program.source.calleeNames.in(code) : [];
    for (let index = 0; index < names.length; index++) {
      if (!this.mayBeAmong(names[index]!)) continue;
      const site = code.calls[index]!;
      const hasReceiver = site.dispatch === 'virtual' || site.dispatch === 'interface';
      if (hasReceiver && this.mayBeReceiver?.(site.target.owner) === false) continue;
      const callees = isEmulatedCall(site) ? this.onItsReceiver(site, holder) : this.callees.of(site);
      if (this.isWanted(callees)) sites.push({ site, callees });
    }
    const uses = this.uses?.in(method, code, this.isWanted);
    return uses?.length ? [...sites, ...uses].sort((a, b) => a.site.at - b.site.at) : sites;
  }

  /** D8 turns `list.stream()` into `Collection$-EL.stream(list)`, which no longer says that it is called on a List. */
  private onItsReceiver(site: CallSite, holder: Declared): readonly Callee[] {
    const { hierarchy, names } = this.program;
    const callees = this.callees.of(site);
    const callee = callees[0]!;
    const on = (owner: string, obstacle?: string): Callee => ({
      ...callee,
      written: { ...callee.written, owner },
      obstacle,
    });
    const isBelow = (name: string): boolean => hierarchy.ancestors(name).has(callee.written.owner);
    const { name: receiver, isDeclared } = classOfReceiver(holder, site);
    if (receiver === callee.written.owner) return callees;
    if (receiver !== undefined && isBelow(receiver)) {
      const narrower = on(javaName(names.originalClass(receiver)));
      // The source may hold a new HashMap as a Map, and R8 narrows types. The last callee that a rule selects names the call.
      return isDeclared && !names.isMapped ? [narrower] : [narrower, ...callees];
    }
    const named = this.keys.selector.calls!.flatMap(({ owner }) => (owner?.isExact ? internalNames(owner.text) : []));
    return [
      ...callees,
      ...named.filter((name) => isBelow(names.residualClass(name))).map((name) => on(name, LOST_RECEIVER)),
    ];
  }

  private mayBeAmong(names: NamesBehind): boolean {
    const { text } = names;
    if (text === undefined) return true;
    let known = this.possible.get(names);
    if (known === undefined) {
      known = this.keys.selector.calls!.some(({ key, method }) => key === 'calls' && method.name.mayMatchPartOf(text));
      this.possible.set(names, known);
    }
    return known;
  }

  /** The patterns that select a method, by the class that has it or by an ancestor of that. */
  patternsFor(written: Written, receivers: () => readonly string[] = () => []): CallPattern[] {
    const { hierarchy, names, source } = this.program;
    const owners = (glob: Glob): string[] => {
      const home = source.classes.find(written.owner)?.name ?? written.owner;
      const classes = [home, ...receivers()];
      // A field that a known class declares hides those of its ancestors.
      const isOwn = written.use
        ? written.use !== 'creates' && this.declaresField(home, written)
        : isInitializer(written.name);
      const inherited = isOwn ? [] : classes.flatMap((name) => [...hierarchy.ancestors(name)]);
      const gone =
        this.keys.isGone(glob) && !isInitializer(written.name) ? source.ancestry.goneAbove(written.owner) : [];
      return [
        ...[...classes.slice(1), ...inherited].map((name) => javaName(names.originalClass(name))),
        ...gone,
        facadeOf(written.owner) ?? written.owner,
      ];
    };
    return this.keys.selector.calls!.filter(
      ({ key, owner, method }) =>
        key === (written.use ?? 'calls') &&
        matchesMethod(method, written) &&
        (!owner || owner.matches(written.owner) || owners(owner).some((name) => owner.matches(name))),
    );
  }

  /** The innermost name wins, since that is the function, and the others only lead to it. */
  private hitAmong(callees: readonly Callee[]): Hit | null {
    return cached(this.hits, callees, () => {
      const hits = callees.flatMap((callee) => this.hitOf(callee) ?? []);
      return hits.findLast(({ callee }) => !callee.obstacle) ?? hits[0] ?? null;
    });
  }

  private declaresField(home: string, { name }: Written): boolean {
    const { hierarchy, names } = this.program;
    return (
      hierarchy
        .find(home)
        ?.fields()
        .some((each) => names.originalFieldName({ ...each, owner: home }) === name) ?? false
    );
  }

  private hitOf(callee: Callee): Hit | undefined {
    const { written, target, dispatch, declared } = callee;
    const { name } = compiledOf(written);
    if (!this.keys.selector.calls!.some(({ method }) => method.name.mayMatchPartOf(name))) return undefined;
    const { hierarchy, source } = this.program;
    // A call names the static type of its receiver, which may be a subclass. R8 moves a static method anywhere.
    const receivers = (): string[] => {
      const [named, home] = [hierarchy.find(target.owner), source.classes.find(written.owner)];
      const isRelated = !declared || (home ? hierarchy.ancestors(target.owner).has(home.name) : dispatch !== 'static');
      return isRelated && !(named && source.classes.classIdOf(named)) ? [target.owner] : [];
    };
    const hit = (shown: Written, patterns: readonly CallPattern[]): Hit | undefined => {
      // What fits a class need not fit its subclasses.
      const named = patterns.some(
        ({ owner, method }) => method.isNamed && (written.use !== 'creates' || owner!.matches(written.owner)),
      );
      const isCompilers =
        written.kind !== 'method' || isAccessor(written.name) || isLambdaBody(written.name) || isOfEarlierRun(target);
      return patterns.length > 0 && (named || !isCompilers) ? { callee, shown, named, patterns } : undefined;
    };
    const { compiled } = written;
    // `"*"` selects no constructor, and so not the `constructor-impl` of a value class.
    const mayMeanCompiled = ({ method }: CallPattern): boolean => method.isNamed || !isInitializer(written.name);
    const own =
      hit(written, this.patternsFor(written, receivers)) ??
      (compiled && hit(compiled, this.patternsFor(compiled, receivers).filter(mayMeanCompiled)));
    const fitting =
      own || written.use ? [] : this.keys.selector.calls!.filter(({ method }) => matchesMethod(method, written));
    const host =
      fitting.length > 0
        ? this.keys.aliasOf(
            written,
            fitting.some(({ method }) => method.isNamed),
          )
        : undefined;
    if (host === undefined) return own;
    // Through the outer class it is a static call.
    const placement = { ...placementOf(written, dispatch === 'static'), self: 'none' as const };
    const asStatic = { ...written, owner: host, placement };
    return hit(asStatic, this.patternsFor(asStatic));
  }

  /** Several only where they share a method reference that cannot be hooked, so that each is reported. */
  private callersAt(holder: Declared, site: CallSite, callees: readonly Callee[], { callee }: Hit): SelectedCaller[] {
    const { keys, program } = this;
    const select = (caller: Caller): Selection | undefined =>
      keys.selectCaller(caller.written, caller.isInlined && !this.isWriter(caller, holder) ? undefined : caller);
    if ((callee.obstacle === SHARED_OUTLINE || callee.obstacle === SHARED_HELPER) && this.ignoresCaller) return [];
    if (!callee.written.use && callee.via.some((step) => this.isHookedInside(step))) return [];
    const written = callersOf(holder, site, callees, program);
    const callers = written.length > 0 ? written : this.sharedCaller(holder, site, callee);
    const selected = callers.flatMap((caller) => {
      const selection = passesToOwnConstructor(caller.written, callee.written) ? undefined : select(caller);
      return selection ? { caller, selection } : [];
    });
    const [first] = selected;
    if (!first) {
      const outer = callers[0]?.otherwise?.();
      const selection = outer && select(outer);
      if (!selection) return [];
      const obstacle = `it is in ${qualifiedName(callers[0]!.written)}, which may be an inline function or one that R8 inlined`;
      return [{ caller: outer, selection, obstacle }];
    }
    const isOther = ({ selection }: typeof first): boolean =>
      !isSameMethod(selection.original, first.selection.original);
    const isShared = selected.length < callers.length || (this.needs.caller && selected.some(isOther));
    return (isShared ? selected : [first]).map(({ caller, selection }) => {
      // The code is not in its own method, so that method's `this` is not at hand.
      const self = this.isWriter(caller, holder) ? 'none' : 'removed';
      const original: Written = caller.isInlined
        ? { ...selection.original, branch: undefined, placement: { self, args: [], result: 'kept' } }
        : selection.original;
      return { caller, selection: { ...selection, original }, obstacle: isShared ? SHARED_REFERENCE : callee.obstacle };
    });
  }

  /** It wrote the method reference whose class makes the call. */
  private isWriter(caller: Caller, holder: Declared): boolean {
    return caller.owner !== holder.owner;
  }

  /** Only inside `f$default` is a default known that has to be computed. */
  private isHookedInside(step: Callee['via'][number]): boolean {
    return (
      this.needs.values && this.callees.computesDefaults(step) && this.keys.select(step.written, step) !== undefined
    );
  }

  /** An outline or a `f$default`, where its call is hooked for all that go through it. */
  private sharedCaller(holder: Declared, call: CallSite, callee: Callee): Caller[] {
    const { source } = this.program;
    const written = source.methodsIn(holder.owner, holder.method).at(-1)!;
    const isOutline =
      this.ignoresCaller &&
      written.kind === 'generated' &&
      source.classes.hasOutline(holder.owner) &&
      this.callees
        .of({ dispatch: 'static', target: { ...holder.method, owner: holder.owner.name } })
        .some(({ obstacle }) => obstacle === SHARED_OUTLINE);
    const isShared = callee.written.use
      ? this.ignoresCaller && this.uses!.isShared(holder)
      : isOutline || this.isHookedInside({ ...holder, call, written });
    return isShared ? [{ ...holder, written, isInlined: false, line: () => holder.method.lineAt(call.at) }] : [];
  }
}

/** R8 neither renames nor merges the platform's classes. So where a rule names only those, the hierarchy alone rules a class out. */
function ownerTestFor(
  patterns: readonly CallPattern[],
  { hierarchy }: Program,
): ((name: string) => boolean) | undefined {
  const owners = patterns.map(({ owner }) => owner);
  if (!owners.every((glob) => isOfPlatform(glob) && !glob!.matches(OBJECT_CLASS))) return undefined;
  const known = new Map<string, boolean>();
  const isNamed = (name: string): boolean => owners.some((glob) => glob!.matches(javaName(name)));
  const isBelowOne = (name: string): boolean => isNamed(name) || [...hierarchy.ancestors(name)].some(isNamed);
  return (name) => cached(known, name, isBelowOne);
}

/** As far as the code shows it. */
function classOfReceiver(
  { owner, method }: Declared,
  { at }: CallSite,
): { name: string | undefined; isDeclared: boolean } {
  const trace = method.trace({ keepsTypes: true });
  const receiver = trace.calls.get(at)?.[0];
  let type: string | undefined;
  if (receiver?.kind === 'parameter') type = incomingTypes(owner.name, method)[receiver.index];
  else if (receiver?.kind === 'field') type = receiver.field.descriptor;
  else if (receiver?.kind === 'new') type = trace.creations.get(receiver.at);
  else if (receiver?.kind === 'typed') type = receiver.type;
  return { name: type && classOfType(type), isDeclared: receiver?.kind !== 'new' };
}
