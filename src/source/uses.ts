// Reads and writes of fields, and `new`, described as calls. A compiler may have moved them into a helper of its own.
import type { Declared } from '../hierarchy/hierarchy.js';
import { MemberMap } from '../model/member-map.js';
import {
  type CallSite,
  type ClassInfo,
  type CodeSummary,
  type FieldAccess,
  type FieldInfo,
  type FieldRef,
  has,
  type MethodInfo,
  type MethodRef,
} from '../model/program.js';
import { Access, classOfType, dotted, signatureOf } from '../model/types.js';
import type { Callee, Callees } from './callees.js';
import { javaName, javaTypes, usesDesugaredLibrary } from './desugared-library.js';
import { ACCESSOR_PREFIXES, isAccessor } from './javac.js';
import { VALUE_CONSTRUCTOR } from './kotlinc.js';
import type { Program } from './source.js';
import { compiledOf, placementOf, type Use, type Written } from './written.js';

export interface UseSite {
  readonly site: CallSite;
  /** Equal uses share one list. */
  readonly callees: readonly Callee[];
}

export const SHARED_HELPER = 'a compiler moved it into a helper that several methods share';
const NONE: readonly Callee[] = [];

type Wish = (callees: readonly Callee[]) => boolean;
const ANY: Wish = () => true;

export class Uses {
  private readonly program: Program;
  private readonly callees: Callees;
  private readonly wanted: ReadonlySet<Use | undefined>;
  private readonly mayBeOwner: (name: string) => boolean;
  private readonly fields = new MemberMap<readonly Callee[]>();
  private readonly creations = new MemberMap<readonly Callee[]>();
  private readonly helpers = new MemberMap<readonly Callee[]>();

  /** `mayBeOwner` is a quick test of the class, by its name in the artifact, whose field is used or whose object is made. */
  constructor(
    program: Program,
    callees: Callees,
    wanted: ReadonlySet<Use | undefined>,
    mayBeOwner: (name: string) => boolean = () => true,
  ) {
    this.mayBeOwner = mayBeOwner;
    this.program = program;
    this.callees = callees;
    this.wanted = wanted;
  }

  /** Leaves out the sites whose callees `isWanted` turns down. */
  in(method: MethodInfo, code: CodeSummary, isWanted: Wish = ANY): UseSite[] {
    const sites = [...this.ownFields(code, isWanted), ...this.ownCreations(method, code, isWanted)];
    for (const site of code.calls) {
      const callees = site.dispatch === 'static' && !site.lambda ? this.throughHelper(site) : NONE;
      if (callees.length > 0 && isWanted(callees)) sites.push({ site, callees });
    }
    return sites;
  }

  /** Whether this is a helper whose uses cannot be hooked where it is called. */
  isShared({ owner, method }: Declared): boolean {
    const target = { owner: owner.name, name: method.name, descriptor: method.descriptor };
    return this.throughHelper({ target }).some(({ obstacle }) => obstacle === SHARED_HELPER);
  }

  private isHelper({ owner, method }: Declared): boolean {
    if (!has(method, Access.static) || !method.hasCode || !this.program.hierarchy.isInput(owner.name)) return false;
    const { source } = this.program;
    if (!source.classes.isSynthetic(owner) && !source.mayBeNamed(owner, method, ACCESSOR_PREFIXES)) return false;
    const written = source.methodsIn(owner, method);
    const isOutline = written[0]!.kind === 'generated' && source.classes.isSynthetic(owner);
    return written.length === 1 && (isOutline || isAccessor(compiledOf(written[0]!).name));
  }

  private ownFields({ fields }: CodeSummary, isWanted: Wish): UseSite[] {
    const sites: UseSite[] = [];
    for (const access of fields) {
      const use = access.writes ? 'writes' : 'reads';
      if (!this.wanted.has(use) || !this.mayBeOwner(access.field.owner)) continue;
      const callees = this.fields.cached(access.field, use, () => this.ofField(siteOfAccess(access), access));
      if (isWanted(callees)) sites.push({ site: siteOfAccess(access), callees });
    }
    return sites;
  }

  private ofField({ dispatch, target }: CallSite, { field, writes }: FieldAccess): Callee[] {
    const { names } = this.program;
    const declared = declarationOfField(field, this.program);
    const home = declared?.owner.name ?? field.owner;
    const mapped = names.originalField({ ...field, owner: home });
    const written: Written = {
      owner: mapped?.owner ?? names.originalClass(home),
      name: mapped?.name ?? field.name,
      descriptor: names.originalTypes(target.descriptor),
      kind: declared && has(declared.field, Access.synthetic) ? 'generated' : 'method',
      use: writes ? 'writes' : 'reads',
    };
    const isRetyped =
      mapped && mapped.descriptor !== names.originalTypes(field.descriptor) && field.descriptor.length === 1;
    return [
      {
        dispatch,
        target,
        written: inJava(written),
        declared: undefined,
        via: [],
        obstacle: isRetyped ? 'R8 changed its type' : undefined,
      },
    ];
  }

  private ownCreations(method: MethodInfo, { calls, types }: CodeSummary, isWanted: Wish): UseSite[] {
    if (!this.wanted.has('creates')) return [];
    const { hierarchy, names } = this.program;
    const constructions = calls.filter(({ target }) => target.name === '<init>');
    // Where R8 has inlined a constructor, what is left calls that of a superclass.
    const others = names.isMapped && constructions.length > 0 ? [...new Set(types)].map(classOfType) : [];
    const wants = (site: CallSite, made: string): boolean =>
      this.mayBeOwner(made) && isWanted(this.ofCreation(site, made));
    const mayMake = (site: CallSite, made: string): boolean =>
      hierarchy.isInput(made) && hierarchy.ancestors(made).has(site.target.owner) && wants(site, made);
    const isAsked = constructions.some(
      (site) => wants(site, site.target.owner) || others.some((made) => mayMake(site, made)),
    );
    const trace = isAsked ? method.trace() : undefined;
    return constructions.flatMap((site) => {
      const object = trace?.calls.get(site.at)?.[0];
      const type = object?.kind === 'new' ? trace!.creations.get(object.at) : undefined;
      const isMade = site.lambda || (trace?.isComplete === false && method.name !== '<init>');
      const made = type ? classOfType(type) : isMade ? site.target.owner : undefined;
      return made === undefined || !this.mayBeOwner(made) ? [] : { site, callees: this.ofCreation(site, made) };
    });
  }

  private ofCreation(site: CallSite, made: string): readonly Callee[] {
    return this.creations.cached(site.target, made, () => {
      const { hierarchy, names, source } = this.program;
      const owner = hierarchy.find(made);
      const callee = this.callees.ofConstructor(site);
      const as = (className: string, obstacle?: string): Callee => ({
        ...callee,
        written: inJava({ ...callee.written, owner: className, kind: 'method', use: 'creates', compiled: undefined }),
        obstacle,
      });
      if (owner && (source.classes.isSynthetic(owner) || source.classes.isValueClass(names.originalClass(made))))
        return NONE;
      if (owner && source.classes.classIdOf(owner)) {
        const merged = new Set([
          names.originalClass(made),
          ...source.makers.of(owner).flatMap(({ className }) => className ?? []),
        ]);
        return [...merged].map((name) => as(name, 'R8 merged its class with others'));
      }
      return [as(names.originalClass(made), made === site.target.owner ? undefined : 'R8 inlined its constructor')];
    });
  }

  /** `Email("…")` of a value class calls the static `constructor-impl`, and makes no object. */
  private ofValueCreation(target: MethodRef): readonly Callee[] {
    const { mapping } = this.program.names;
    const names = `${target.name} ${mapping?.namesIn(target.owner, target.name)}`;
    if (!names.includes(VALUE_CONSTRUCTOR) || !this.mayBeOwner(target.owner)) return NONE;
    const callee = this.callees
      .of({ dispatch: 'static', target })
      .find(({ written }) => compiledOf(written).name === VALUE_CONSTRUCTOR);
    if (!callee) return NONE;
    const { args, result } = placementOf(callee.written, true);
    // As for any `new`, the arguments come after the object.
    const placement = { self: 'none', args: args.map((at) => (at === undefined ? at : at + 1)), result } as const;
    return [{ ...callee, written: { ...callee.written, use: 'creates', compiled: undefined, placement } }];
  }

  /** A helper that does just one of these things stands for it. */
  private throughHelper({ target }: Pick<CallSite, 'target'>): readonly Callee[] {
    return this.helpers.cached(target, '', () => {
      const helper = this.program.hierarchy.resolve(target);
      const made = this.wanted.has('creates') ? this.ofValueCreation(target) : NONE;
      if (made.length > 0 || !helper || !this.isHelper(helper)) return made;
      const { method } = helper;
      const code = method.code();
      const inside = [...this.ownFields(code, ANY), ...this.ownCreations(method, code, ANY)].flatMap(
        ({ callees }) => callees,
      );
      const { calls, fields, computes } = code;
      const [only] = inside;
      const isPure =
        only && calls.length + fields.length === 1 && !computes && only.via.length === 0 && isSameShape(method, only);
      return isPure ? inside : inside.map((each) => ({ ...each, obstacle: SHARED_HELPER }));
    });
  }
}

function inJava(written: Written): Written {
  if (!usesDesugaredLibrary(written)) return written;
  return { ...written, owner: javaName(written.owner), descriptor: javaTypes(written.descriptor), compiled: written };
}

export function siteOfAccess(access: FieldAccess): CallSite {
  const { at, field, isStatic, writes } = access;
  const target = { ...field, descriptor: writes ? `(${field.descriptor})V` : `()${field.descriptor}` };
  return { at, dispatch: isStatic ? 'static' : 'virtual', target, access };
}

/** Its calls, and its reads and writes as calls. */
export function sitesIn(method: MethodInfo): CallSite[] {
  const { calls, fields } = method.code();
  return [...calls, ...fields.map(siteOfAccess)];
}

/** The helper takes just the operands of what it does. */
function isSameShape({ descriptor }: MethodInfo, { dispatch, target }: Callee): boolean {
  const count = signatureOf(target.descriptor).parameters.length + (dispatch === 'virtual' ? 1 : 0);
  return signatureOf(descriptor).parameters.length === count;
}

/** Among the classes whose members are known. */
export function declarationOfField(
  { owner, name, descriptor }: FieldRef,
  { hierarchy }: Pick<Program, 'hierarchy'>,
): { owner: ClassInfo; field: FieldInfo } | undefined {
  for (const className of [owner, ...hierarchy.ancestors(owner)]) {
    const holder = hierarchy.find(className);
    const field = holder?.fields().find((each) => each.name === name && each.descriptor === descriptor);
    if (field) return { owner: holder!, field };
  }
  return undefined;
}

/** All that a rule could name under this key in these methods. */
export function namesOfUses(use: Use, methods: readonly MethodInfo[], program: Program): string[] {
  const uses = new Uses(program, program.source.callees, new Set([use]));
  return methods
    .flatMap((method) => uses.in(method, method.code()).flatMap(({ callees }) => callees))
    .map(({ written }) => dotted(written.owner) + (use === 'creates' ? '' : `.${written.name}`));
}
