// The function in which a lambda was written. Compilers put its code in these places:
//
//   Model.lambda$refresh$0, Model.refresh$lambda$0       a method of the same class, from javac and from kotlinc
//   Model.refresh$retry                                  a local function, which counts as a lambda with a name
//   Model$refresh$1.invokeSuspend                        a class of its own: launch { }, and each lambda of Kotlin 1
//   Model$refresh$$inlined$map$1$2.emit                  a class that an inline function brought
//   ComposableSingletons$ScreensKt.lambda_12$lambda$0    a composable lambda that captures nothing
//
// The first four are told by their names, which a mapping keeps. The last is told by who fetches it.

import type { Declared } from '../hierarchy/hierarchy.js';
import { append, cached, once } from '../model/cached.js';
import { type CallSite, has, type MethodInfo } from '../model/program.js';
import { Access, isInitializer, packageOf } from '../model/types.js';
import { withDefaults, writerAt } from './callers.js';
import { COMPANION_SUFFIX } from './d8.js';
import { isAccessor, isLambdaBody } from './javac.js';
import { DEFAULT_IMPLS, isSuspend, outerClassOf } from './kotlinc.js';
import type { Program } from './source.js';
import { sitesIn } from './uses.js';
import type { SourceMethod } from './written.js';
import { compiledOf, isSameMethod, keyOfWritten, type Written } from './written.js';

/** A function of the source that is no lambda. Without `holder`, R8 has inlined it. */
export interface Home {
  readonly written: Written;
  readonly holder: Declared | undefined;
}

interface Candidate extends Home {
  /** One of its first lines, or 0. */
  readonly line: () => number;
}

const SINGLETONS = /(?:^|\/)ComposableSingletons\$[^$]+/;
/** In the names of a singleton's field, getter, body and class. */
const SINGLETON_NUMBER = /^(?:getL|l)ambda[$_-]*(\d+)/;
const INLINED_CLASS = '$$inlined$';

/** A quick test by the name that a compiler gave a class: its code may have been written in another class. */
export function mayHoldLambdaOfOther(compiled: string): boolean {
  return /\$\d+$/.test(compiled) || isOfSingletons(compiled);
}

export function isOfSingletons(compiled: string): boolean {
  return SINGLETONS.test(compiled);
}

/** `A$B` and `A` for `A$B$f$1`, and some that are no classes. */
export function enclosingNames(compiled: string): string[] {
  const outer = outerClassOf(compiled);
  return outer === undefined || outer.endsWith('/') ? [] : [outer, ...enclosingNames(outer)];
}

export class LambdaHomes {
  private readonly program: Program;
  private readonly known = new Map<string, readonly Home[]>();
  /** By the class of the singletons, and then by the number of one. */
  private readonly fetchers = new Map<string, Map<string, Home[]>>();

  constructor(program: Program) {
    this.program = program;
  }

  /** Empty for code that is in no lambda. Several where overloads cannot be told apart. */
  of(written: Written, holder: Declared | undefined): readonly Home[] {
    const key = keyOfWritten(written);
    const known = this.known.get(key);
    if (known) return known;
    // Forged names could lead in a circle.
    this.known.set(key, []);
    const homes = this.find({ written, holder });
    this.known.set(key, homes);
    return homes;
  }

  private find(lambda: Home): Home[] {
    const { owner, name } = lambda.written;
    const singletons = SINGLETONS.exec(owner);
    if (singletons) {
      const className = owner.slice(0, singletons.index + singletons[0].length);
      const isBody = owner === className ? isLambdaBody(name) : !this.isPlumbing(lambda.written);
      return isBody
        ? this.homesOfSingleton(className, owner === className ? name : owner.slice(className.length + 1))
        : [];
    }
    if (this.isLambdaClass(owner)) {
      if (this.isPlumbing(lambda.written)) return [];
      const names = enclosingNames(owner);
      const home = names.find((each) => this.isKnown(each) && !this.isLambdaClass(each)) ?? names.at(-1)!;
      return this.functionsNamed(home, owner.slice(home.length + 1).split('$', 1)[0]!, lambda);
    }
    if (!isLambdaBody(name) && !this.isLocalFunction(lambda.written)) return [];
    return this.functionsNamed(owner, /^lambda\$(.+?)\$\d/.exec(name)?.[1] ?? name.split('$', 1)[0]!, lambda);
  }

  private isLocalFunction({ owner, name, kind }: Written): boolean {
    const isNested = /^[^$]+\$(?!default$|annotations$|delegate$)[^\d]/.test(name) && !isAccessor(name);
    return isNested && kind === 'method' && this.program.source.classes.mayBeKotlin(owner);
  }

  private isKnown(original: string): boolean {
    const { source, names } = this.program;
    return source.classes.find(original) !== undefined || names.knowsClass(original);
  }

  /** An anonymous object has the same kind of name. But its class is public, and its constructor has a line. */
  private isLambdaClass(original: string): boolean {
    const { source, names } = this.program;
    const { classes } = source;
    if (!/\$\d+$/.test(original) || original.includes('$sam$')) return false;
    const owner = classes.find(original);
    if (!classes.mayBeKotlin(original) || !classes.mayBeKotlin(enclosingNames(original).at(-1) ?? original))
      return false;
    if (original.includes(INLINED_CLASS)) return true;
    if (names.mapping) {
      // Any other lambda gets a class only if it is the suspend function of a `fun interface`.
      const methods = names.methodsOf(original);
      if (methods.some(({ name }) => name === 'invoke' || name === 'invokeSuspend')) return true;
      const hasOwnStart = names.mapping
        .mentionsOf(original)
        .some(({ name, firstLine }) => name === '<init>' && firstLine > 0);
      return methods.some(isSuspend) && !hasOwnStart;
    }
    if (!owner || classes.isSynthetic(owner)) return false;
    return !has(owner, Access.public) || owner.superName?.startsWith('kotlin/') === true;
  }

  /** What kotlinc adds to the class of a lambda. In a suspend lambda, `create` and `invoke` only start `invokeSuspend`. */
  private isPlumbing({ owner, name, kind }: Written): boolean {
    if (isInitializer(name) || kind === 'generated') return true;
    const starts = name === 'create' || name === 'invoke';
    return starts && this.candidatesIn(owner).some(({ written }) => written.name === 'invokeSuspend');
  }

  /** `label` is what the lambda's name has of its function: `load`, `load_Ab3x_9k`, `_get_size_`, a property, or a number. */
  private functionsNamed(owner: string, label: string, lambda: Home): Home[] {
    const all = this.candidatesIn(owner)
      .filter(({ written }) => written.kind === 'method' && !isLambdaBody(written.name))
      .filter(({ written }) => !this.isLocalFunction(written));
    const [, verb, property = label] = /^_(get|set)_(.+)_$/.exec(label) ?? [];
    const accessor = (verb ?? 'get') + property.charAt(0).toUpperCase() + property.slice(1);
    const isNamed = ({ written }: Home): boolean =>
      written.name === label || compiledOf(written).name.split('$', 1)[0]!.replace(/\W/g, '_') === label;
    const isOfProperty = ({ written }: Home): boolean => written.name === accessor || written.name === property;
    // The lambdas of `fun name()`, of the getter of `name` and of its first value are all named alike.
    const makers = all.filter(
      (each) => (isNamed(each) || isOfProperty(each) || isInitializer(each.written.name)) && this.makes(each, lambda),
    );
    const isMaker = (each: Candidate): boolean => makers.includes(each);
    const isMarkedAccessor = (each: Home): boolean => verb !== undefined && isOfProperty(each);
    // javac 8 names a lambda inside another `lambda$null$0`.
    const isAny = (): boolean => label === 'null';
    const isStart = ({ written }: Home): boolean => written.name === (label === 'static' ? '<clinit>' : '<init>');
    const isStaticStart = ({ written }: Home): boolean => written.name === '<clinit>';
    const isOfFunction = this.isLambdaClass(lambda.written.owner) && !this.mayBeFirstValue(owner, label);
    const lastTests = isOfFunction ? [isOfProperty] : [isStart, isStaticStart];
    const found = [isMaker, isNamed, isMarkedAccessor, isAny, ...lastTests]
      .map((test) => all.filter(test))
      .find((each) => each.length > 0);
    // R8 leaves no trace of a function that cannot throw, once it has inlined it.
    if (!found)
      return [label, accessor].map((name) => ({
        written: { owner, name, descriptor: '()V', kind: 'method' },
        holder: undefined,
      }));
    const homes = found.length === 1 ? found : this.lastBefore(found, lambda);
    return homes.map(({ written, holder }) => ({ written: withDefaults(written, this.program), holder }));
  }

  /** A lambda in a constructor is named `Model$1` or `Model$special$…`, or after the field that it is for. */
  private mayBeFirstValue(owner: string, label: string): boolean {
    const { names, source } = this.program;
    const home = source.classes.find(owner);
    if (!home || /^(?:\d+|special)$/.test(label)) return true;
    const fields = home.fields().map((field) => names.originalFieldName({ ...field, owner: home.name }));
    return fields.some((name) => name.split('$', 1)[0] === label);
  }

  /** Whether this function makes the object of the lambda, or of the outermost lambda around it. */
  private makes(maker: Home, { written }: Home): boolean {
    const { hierarchy, names, source } = this.program;
    const { calls = [], fields = [] } = maker.holder?.method.code() ?? {};
    const used = [...calls.map(({ target }) => target.owner), ...fields.map(({ field }) => field.owner)];
    if (this.isLambdaClass(written.owner)) {
      const outermost = enclosingNames(written.owner).findLast((each) => this.isLambdaClass(each)) ?? written.owner;
      const made = source.classes.find(outermost);
      const isOwnClass = made && made !== maker.holder?.owner && !source.classes.classIdOf(made);
      return (isOwnClass && used.includes(made.name)) || this.hasInlinedConstructor(maker, outermost);
    }
    if (names.isMapped) return false;
    const body = /^[^$]+\$lambda[$-]\d+/.exec(written.name)?.[0] ?? written.name;
    const namesBody = (site: CallSite): boolean =>
      source.callees.of(site).some((callee) => callee.written.name === body && callee.written.owner === written.owner);
    // D8 puts a class of its own between the two.
    const between = used
      .flatMap((name) => hierarchy.find(name) ?? [])
      .filter((each) => source.classes.isSynthetic(each));
    const methods = between.flatMap((each) => each.methods());
    return calls.some(namesBody) || methods.some((method) => method.code().calls.some(namesBody));
  }

  /** Where R8 has merged the class of a lambda with others, only the mapping still shows who made it. */
  private hasInlinedConstructor({ written }: Home, made: string): boolean {
    const { hierarchy, names } = this.program;
    const holders = names.mapping?.holdersOf(names.mapping.mentionsOf(made)) ?? [];
    const isStart = (frame: SourceMethod | undefined): boolean => frame?.owner === made && frame.name === '<init>';
    return holders
      .flatMap((name) => hierarchy.versionsOf(name))
      .flatMap((owner) => owner.methods().flatMap((method) => names.positionsOf(owner, method)))
      .some(({ frames }) =>
        frames.some((frame, index) => isStart(frames[index - 1]) && isSameMethod(frame, compiledOf(written))),
      );
  }

  /** Of several overloads, a lambda is in the last that starts above it. */
  private lastBefore(overloads: readonly Candidate[], lambda: Home): Home[] {
    // The lines of inlined code lie past the end of the file.
    if (lambda.written.owner.includes(INLINED_CLASS)) return [...overloads];
    const own = this.candidatesIn(lambda.written.owner).find(({ written }) => isSameMethod(written, lambda.written));
    const line = own?.line() ?? 0;
    const start = Math.max(0, ...overloads.map((each) => each.line()).filter((each) => each <= line));
    return overloads.filter((each) => start === 0 || each.line() === start);
  }

  private candidatesIn(original: string): Candidate[] {
    const { source, names } = this.program;
    const homes = [original, original + COMPANION_SUFFIX, original + DEFAULT_IMPLS];
    const { mapping } = names;
    if (!mapping)
      return homes
        .flatMap((name) => source.classes.find(name) ?? [])
        .flatMap((owner) =>
          owner.methods().map((method) => ({
            written: source.declaredAs(owner, method),
            holder: { owner, method },
            line: () => firstLineOf(method),
          })),
        );
    return homes
      .flatMap((name) => mapping.mentionsOf(name))
      .flatMap((mention) => {
        const compiled = mapping.methodOf(mention);
        if (!compiled) return [];
        const holderOf = once(() => source.inlined.locate(compiled)[0]);
        return {
          written: source.byName({ owner: compiled.owner, name: compiled.name, descriptor: compiled.descriptor }),
          get holder() {
            return holderOf();
          },
          line: once(() => mapping.lowestLineOf(mention)),
        };
      });
  }

  private homesOfSingleton(singletons: string, label: string): Home[] {
    const byNumber = cached(this.fetchers, singletons, () => this.findFetchers(singletons));
    const fetchers = byNumber.get(SINGLETON_NUMBER.exec(label)?.[1] ?? '') ?? [];
    return fetchers.flatMap((each) => {
      const outer = this.of(each.written, each.holder);
      return outer.length > 0 ? outer : each;
    });
  }

  /** They are in the same file, and so in the same package. R8 inlines the getter, which leaves the read of its field. */
  private findFetchers(singletons: string): Map<string, Home[]> {
    const { hierarchy, names, source } = this.program;
    const isNear = (name: string): boolean => packageOf(name) === packageOf(singletons);
    const isOwn = ({ owner, name }: SourceMethod): boolean => owner === singletons && !isLambdaBody(name);
    const owners = names.mapping
      ? names.mapping.holdersOf(names.mapping.mentionsWhere(isNear)).flatMap((name) => hierarchy.versionsOf(name))
      : hierarchy.input.filter(({ name }) => isNear(name));
    const found = new Map<string, Home[]>();
    for (const owner of owners)
      for (const method of owner.methods())
        for (const site of sitesIn(method)) {
          const fetched = this.memberAt(site);
          const number = fetched?.owner === singletons ? SINGLETON_NUMBER.exec(fetched.name)?.[1] : undefined;
          if (number === undefined || isLambdaBody(fetched!.name.replace(/^lambda/, ''))) continue;
          const frame = source.frames.at(owner, method, site.at).find((each) => !isOwn(each));
          const { written } = writerAt({ owner, method }, site.at, this.program);
          const isHere = !frame || isSameMethod(compiledOf(written), frame);
          const fetcher = isHere ? written : source.byName(frame);
          if (!isOwn(fetcher))
            append(found, number, { written: fetcher, holder: source.inlined.locate(compiledOf(fetcher))[0] });
        }
    return found;
  }

  private memberAt({ access, target }: CallSite): Pick<SourceMethod, 'owner' | 'name'> | undefined {
    const { hierarchy, names, source } = this.program;
    if (!names.isMapped) return access?.writes ? undefined : target;
    if (access) return access.isStatic && !access.writes ? (names.originalField(access.field) ?? target) : undefined;
    const declared = isOfSingletons(names.originalClass(target.owner)) ? hierarchy.resolve(target) : undefined;
    return declared && compiledOf(source.declaredAs(declared.owner, declared.method));
  }
}

/** The code of an inline function has lines past the end of the file, so the lowest is the method's own. */
function firstLineOf(method: MethodInfo): number {
  const lines = [0, ...sitesIn(method).map(({ at }) => at)].map((at) => (method.hasCode ? method.lineAt(at) : -1));
  return lines.reduce((least, line) => (line > 0 && (least === 0 || line < least) ? line : least), 0);
}
