// Lists a method's code for comparing. Locals beyond the parameters are numbered in the order in which they come up.
import { checkValueDepth } from '../../errors/limits.js';
import { cached } from '../../model/cached.js';
import { FIX_ROUTE_KEY, Listing, memberReference, textReference, typeReference } from '../../model/listing.js';
import type { Range } from '../../model/statements.js';
import { classOfType, signatureOf, typeOfClass } from '../../model/types.js';
import { FLOW, Flow, LENGTH, Op } from '../opcodes.js';
import { type Code, switchTable } from './code.js';
import type { BootstrapMethods } from './lambdas.js';
import { Tag } from './pool.js';
import { constantAt } from './trace.js';

const RET = 169;
const NEWARRAY = 188;

export function listCode(
  code: Code,
  parameterWords: number,
  bootstraps: () => BootstrapMethods,
  range: Range = { from: 0, to: code.size },
): Listing {
  return new Lister(code, parameterWords, bootstraps).list(range);
}

class Lister {
  private readonly code: Code;
  private readonly bootstraps: () => BootstrapMethods;
  private readonly listing = new Listing();
  private readonly locals = new Map<number, number>();

  constructor(code: Code, parameterWords: number, bootstraps: () => BootstrapMethods) {
    this.code = code;
    this.bootstraps = bootstraps;
    for (let slot = 0; slot < parameterWords; slot++) this.locals.set(slot, slot);
  }

  list({ from, to }: Range): Listing {
    const { code, listing } = this;
    for (let at = from, next = 0; at < Math.min(to, code.size); at = next) {
      next = code.next(at);
      if (code.u8(at) === Op.nop) continue;
      if (code.exceptions.some(({ start }) => start <= at)) listing.leaveStraight();
      const id = this.isGuard(next) ? constantAt(code, at) : undefined;
      if (id?.kind === 'number') {
        listing.guard = Number(id.bits);
        while (code.u8(next) !== Op.ifnull) next = code.next(next);
        next = Math.max(code.next(next), code.target(next));
      } else this.instruction(at, code.plainOp(at));
    }
    for (const { start, end, handler, type } of code.exceptions) {
      if (start < from || start >= to) continue;
      for (const address of [start, end, handler]) listing.jump(address);
      if (type !== 0) this.constant(type);
    }
    return listing.close();
  }

  private isGuard(at: number): boolean {
    const { code } = this;
    return (
      at < code.size &&
      code.u8(at) === Op.invokestatic &&
      memberReference('method', code.pool.method(code.u16(at + 1))).key === FIX_ROUTE_KEY
    );
  }

  private instruction(at: number, op: number): void {
    const { code, listing, locals } = this;
    const { numbers } = listing;
    const flow = FLOW[op];
    listing.instruction(at, 0x10000 + (op === Op.ldcW ? Op.ldc : op === Op.gotoW ? Op.goto : op));
    const stores = (op >= Op.istore && op <= Op.astore) || op === Op.iinc;
    if (stores || op === Op.new) listing.leaveStraight();
    if (stores || op === RET || (op >= Op.iload && op <= Op.aload)) {
      numbers.push(cached(locals, code.local(at), () => locals.size));
      if (op === Op.iinc)
        numbers.push(code.u8(at) === Op.wide ? (code.u16(at + 4) << 16) >> 16 : (code.u8(at + 2) << 24) >> 24);
    } else if (flow === Flow.branch || flow === Flow.goto || flow === Flow.jsr) listing.jump(code.target(at));
    else if (flow === Flow.switch) {
      numbers.push(code.int32(switchTable(at) + 4));
      for (const [index, slot] of code.switchSlots(at).entries()) {
        if (op === Op.lookupswitch && index > 0) numbers.push(code.int32(slot - 4));
        listing.jump(code.switchTarget(at, slot));
      }
    } else if (op === Op.bipush || op === NEWARRAY) numbers.push(code.u8(at + 1));
    else if (op === Op.sipush) numbers.push(code.u16(at + 1));
    else if (LENGTH[op]! > 1) {
      if (op === Op.multianewarray) numbers.push(code.u8(at + 3));
      this.constant(op === Op.ldc ? code.u8(at + 1) : code.u16(at + 1));
    }
  }

  private constant(index: number, depth = 0, isLambda = false): void {
    const { listing } = this;
    const { pool } = this.code;
    const tag = pool.tagOf(index);
    const at = pool.offsetOf(index, tag || Tag.integer);
    checkValueDepth(pool.file, depth);
    listing.numbers.push(tag);
    if (tag === Tag.string) listing.refer(textReference(pool.text(index, tag)));
    else if (tag === Tag.class) listing.refer(typeReference(typeOfClass(pool.className(index))));
    else if (tag === Tag.methodType) listing.refer(typeReference(pool.methodType(index)));
    else if (tag === Tag.field) listing.refer(memberReference('field', pool.field(index)));
    else if (tag === Tag.method || tag === Tag.interfaceMethod)
      listing.refer(memberReference('method', pool.method(index)));
    else if (tag === Tag.methodHandle) {
      listing.numbers.push(pool.bytes[at]!);
      this.constant(pool.u16(at + 1), depth + 1);
      if (!isLambda) listing.handles.push(listing.references.at(-1)!);
    } else if (tag === Tag.dynamic || tag === Tag.invokeDynamic) this.dynamic(index, depth);
    else for (let half = 0; half < (tag >= Tag.long ? 4 : 2); half++) listing.numbers.push(pool.u16(at + half * 2));
  }

  private dynamic(index: number, depth: number): void {
    const { pool } = this.code;
    const [name, type] = [pool.utf8(pool.nameIndex(index)), pool.utf8(pool.descriptorIndex(index))];
    const lambda = pool.tagOf(index) === Tag.invokeDynamic ? this.bootstraps().lambdaAt(0, index)?.lambda : undefined;
    // A lambda has the name of its interface's method, which R8 may have changed.
    const implemented = lambda && {
      owner: classOfType(signatureOf(type).returns),
      name,
      descriptor: lambda.descriptor,
    };
    this.listing.refer(implemented ? memberReference('method', implemented) : textReference(name));
    this.listing.refer(typeReference(type));
    for (const constant of this.bootstraps().entryOf(index)) this.constant(constant, depth + 1, lambda !== undefined);
  }
}
