// R8 drops a call whose callee has no effect, and keeps a field's value in a register across it.
import type { Method } from '../../compare/build.js';
import { cached } from '../../model/cached.js';
import type { CallSite } from '../../model/program.js';
import { isNullCheck } from '../../source/index.js';
import { isParameter, type Origins } from './origins.js';

/** What R8 may know to have no effect. */
const PURE_OWNER =
  /^java\/lang\/(?:Object|String\w*|Math|Integer|Long|Boolean|Character|Float|Double|Enum|Class)$|^java\/util\/Objects$/;

export class Purity {
  private readonly origins: Origins;
  private readonly known = new Map<Method, boolean>();

  constructor(origins: Origins) {
    this.origins = origins;
  }

  /** It errs towards yes. */
  mayHaveNoEffect(method: Method): boolean {
    return cached(this.known, method, () => {
      // R8 takes a method that calls itself to have effects.
      this.known.set(method, false);
      return [...this.origins.sitesOf(method).values()].every((site) => this.isHarmless(method, site));
    });
  }

  private isHarmless(user: Method, site: CallSite): boolean {
    const [object] = this.origins.operandsAt(user, site);
    if (site.access) {
      const isOnNew = object?.kind === 'new' || (user.info.name === '<init>' && isParameter(object, 0));
      return !site.access.writes || (!site.access.isStatic && isOnNew);
    }
    const member = this.origins.memberAt(site);
    if (site.lambda || isNullCheck(site.target.name) || site.target.name.startsWith('checkNotNull')) return true;
    return member?.kind === 'method' ? this.mayHaveNoEffect(member) : PURE_OWNER.test(site.target.owner);
  }
}
