// After R8, finding what a call is in the source is dear. Nearly all calls are ruled out by names alone.

import type { Declared } from '../hierarchy/hierarchy.js';
import { cached } from '../model/cached.js';
import { MemberMap } from '../model/member-map.js';
import { type CodeSummary, has, type Invocation } from '../model/program.js';
import { Access, isInitializer } from '../model/types.js';
import { isOfDesugaredLibrary } from './desugared-library.js';
import { isSmallEnoughToForward, LONGEST_WAY } from './forwarders.js';
import type { Program } from './source.js';

/** All names that the callees of a call can have, one on each line, and some more. Nothing where it can be any. */
export type NamesBehind = { readonly text: string | undefined };

const ANY: NamesBehind = { text: undefined };
/** Accessors, `f$default`, and the helpers of value classes and properties. */
const MAY_BE_COMPILERS = /access\$|\$Nest\$|\$r8\$lambda|\$default|-impl|\$annotations/;

export class CalleeNames {
  private readonly program: Program;
  private readonly ofCode = new WeakMap<CodeSummary, readonly NamesBehind[]>();
  private readonly known = new MemberMap<NamesBehind>();

  constructor(program: Program) {
    this.program = program;
  }

  /** For each of its calls. Rules take a class in turn, and share its code. */
  in(code: CodeSummary): readonly NamesBehind[] {
    return cached(this.ofCode, code, () => code.calls.map((call) => this.of(call, 0)));
  }

  private of(call: Invocation, depth: number): NamesBehind {
    if (depth > LONGEST_WAY || !this.program.names.isMapped) return ANY;
    return this.known.cached(call.target, call.dispatch, () => this.find(call, depth));
  }

  private find({ dispatch, target }: Invocation, depth: number): NamesBehind {
    const { hierarchy, source } = this.program;
    const declared = hierarchy.resolve(target);
    if (!declared || !hierarchy.isInput(declared.owner.name) || isOfDesugaredLibrary(target.owner))
      return { text: target.name };
    const { owner, method } = declared;
    const isCompilers = source.classes.isSynthetic(owner) || has(method, Access.synthetic);
    // It may be a backport, which only its code tells.
    if (isCompilers && dispatch === 'static') return ANY;
    const classId = source.classes.classIdOf(owner);
    const own = this.namesOf(declared);
    const texts = [own];
    // A lambda and a merged method go by the name of what they override.
    if (isCompilers || classId)
      for (const above of hierarchy.inherited(owner, method)) {
        const holder = hierarchy.find(above.from);
        if (holder) texts.push(this.namesOf({ owner: holder, method: above.method }));
      }
    const isMarked = isCompilers || has(method, Access.bridge) || MAY_BE_COMPILERS.test(own);
    if (!isInitializer(method.name) && (isMarked || isSmallEnoughToForward(method))) {
      const { calls, computes, fields } = method.code();
      const switchesOnClass =
        computes && fields.some(({ field }) => field.name === classId?.name && field.owner === owner.name);
      const inner =
        (isMarked || !computes) && !switchesOnClass ? calls.map((call) => this.of(call, depth + 1).text) : [];
      if (inner.includes(undefined)) return ANY;
      texts.push(...new Set(inner as string[]));
    }
    return { text: texts.join('\n') };
  }

  private namesOf({ owner, method }: Declared): string {
    return `${method.name}\n${this.program.names.mapping!.namesIn(owner.name, method.name)}`;
  }
}
