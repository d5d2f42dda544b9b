// kotlinc marks few of its forwarders, and reading the code of every small method would be slow. Each kind leaves a sign
// among the names around it, unless R8 has been there.
import type { Hierarchy } from '../hierarchy/hierarchy.js';
import { cached } from '../model/cached.js';
import { type ClassInfo, has, type MethodInfo } from '../model/program.js';
import { Access } from '../model/types.js';
import { sourceClass } from './classes.js';
import { DEFAULT_IMPLS, facadeOf } from './kotlinc.js';

/** Such as `f$default`, `f$suspendImpl` and `f-impl`. */
const HELPER = /^([^$-]+)(?:-|.*\$(?:default|suspendImpl)$)/;

const NONE: ReadonlySet<string> = new Set();

interface Signs {
  readonly owner: ClassInfo;
  readonly helped: ReadonlySet<string>;
  readonly forStatic: boolean;
  readonly forInstance: boolean;
}

export class KotlinSigns {
  private readonly hierarchy: Hierarchy;
  private facades: Set<string | undefined> | undefined = undefined;
  private readonly withBodies = new Map<string, boolean>();
  private last: Signs | undefined = undefined;

  constructor(hierarchy: Hierarchy) {
    this.hierarchy = hierarchy;
  }

  /** `name` is the one in the source. */
  mayForward(owner: ClassInfo, method: MethodInfo, name: string): boolean {
    if (this.last?.owner !== owner) this.last = this.signsIn(owner);
    return this.last.helped.has(name) || (has(method, Access.static) ? this.last.forStatic : this.last.forInstance);
  }

  private hasBodies(name: string): boolean {
    const { hierarchy } = this;
    return cached(
      this.withBodies,
      name,
      () =>
        hierarchy.isInput(name) &&
        [name, ...hierarchy.ancestors(name)].some((each) => hierarchy.isInput(each + DEFAULT_IMPLS)),
    );
  }

  private signsIn(owner: ClassInfo): Signs {
    const { hierarchy } = this;
    if (owner.sourceFile()?.endsWith('.java')) return { owner, helped: NONE, forStatic: false, forInstance: false };
    const helped = new Set<string>();
    let hasStatic = false;
    for (const { name, descriptor, access } of owner.methods()) {
      const base = access & Access.static ? HELPER.exec(name)?.[1] : undefined;
      if (base) helped.add(base);
      else if (name === '<init>' && descriptor.endsWith('DefaultConstructorMarker;)V')) helped.add(name);
      hasStatic ||= (access & (Access.static | Access.synthetic)) === Access.static && name !== '<clinit>';
    }
    const isFacade = (): boolean => {
      this.facades ??= new Set(hierarchy.input.map(({ name }) => facadeOf(name)));
      return this.facades.has(owner.name);
    };
    // A companion is in a field of its own name.
    const hasCompanion = (): boolean =>
      owner.fields().some(({ name, descriptor }) => descriptor === `L${owner.name}$${name};`);
    return {
      owner,
      helped,
      forStatic: hasStatic && (sourceClass(owner.name) !== owner.name || hasCompanion() || isFacade()),
      forInstance: owner.interfaces.some((name) => this.hasBodies(name)),
    };
  }
}
