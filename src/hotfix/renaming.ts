// From the names of the fixed build to those under which a fix runs: the released ones, and unused ones for what is new.
import type { Build, Member, Method } from '../compare/build.js';
import { type FieldRef, has, type MethodRef } from '../model/program.js';
import type { Renaming } from '../model/renaming.js';
import { Access, isInitializer, renameTypes } from '../model/types.js';
import type { Release } from './release.js';

const SUFFIX = '$fix';

export class FixRenaming implements Renaming {
  private readonly next: Build;
  private readonly release: Release;

  constructor(next: Build, release: Release) {
    this.next = next;
    this.release = release;
  }

  detaches(name: string): boolean {
    const outermost = this.next.classes.get(name.replace(/(?<=[^/$])\$[^/]*$/, ''));
    return !outermost || outermost.partner !== undefined;
  }

  class(name: string): string {
    if (name.startsWith('[')) return this.types(name);
    const known = this.next.classes.get(name);
    if (!known || known.partner) return known?.partner?.info.name ?? name;
    // The app's class loader is asked first.
    let free = name;
    while (this.release.hasClass(free) || (free !== name && this.next.classes.has(free))) free += SUFFIX;
    return free;
  }

  method(ref: MethodRef): MethodRef {
    const member = this.next.resolve(ref) as Method | undefined;
    return (
      (member?.partner && this.released(ref, member)) ?? {
        ...ref,
        owner: this.class(ref.owner),
        name: member ? this.nameOfNew(member) : ref.name,
        descriptor: this.types(ref.descriptor),
      }
    );
  }

  field(ref: FieldRef): FieldRef {
    const member = this.next.resolve(ref);
    return (
      (member?.partner && this.released(ref, member)) ?? {
        ...ref,
        owner: this.class(ref.owner),
        descriptor: this.types(ref.descriptor),
      }
    );
  }

  types(descriptor: string): string {
    return renameTypes(descriptor, (name) => this.class(name));
  }

  /** A reference keeps its class where it can, since that decides what a `super` call or an interface call finds. */
  private released<Ref extends FieldRef>(ref: Ref, member: Member): Ref {
    const { owner, info } = member.partner!;
    // A new class keeps its own copy of an outline.
    const isLoose = member.kind === 'method' && member.isLoose;
    if (isLoose && !member.owner.partner)
      return { ...ref, owner: this.class(ref.owner), descriptor: this.types(ref.descriptor) };
    const isBound = isLoose || (has(info, Access.static) && ref.owner === member.owner.info.name);
    return {
      ...ref,
      owner: isBound ? owner.info.name : this.class(ref.owner),
      name: info.name,
      descriptor: info.descriptor,
    };
  }

  /** A short name from R8 must not come to override a released method by chance. */
  private nameOfNew(method: Method): string {
    const { info, owner, original } = method;
    if (isInitializer(info.name)) return info.name;
    const overridden = this.next.overridden(owner, info);
    if (overridden.includes(true)) return info.name;
    const released = (overridden as Method[]).find(({ partner }) => partner)?.partner;
    return released?.info.name ?? (original === info.name ? info.name : info.name + SUFFIX);
  }
}
