// Lists a method's code for comparing. Registers are numbered in the order in which they come up.
import { cached } from '../../model/cached.js';
import {
  FIX_ROUTE,
  FIX_ROUTE_KEY,
  Listing,
  memberReference,
  type Reference,
  textReference,
  typeReference,
} from '../../model/listing.js';
import { typeOfClass } from '../../model/types.js';
import {
  argumentRegister,
  FLOW,
  Flow,
  FORMAT,
  firstRegister,
  int32At,
  literalAt,
  moveSource,
  NO_REF,
  Op,
  REF,
  Ref,
  THROWS,
  WRITES,
  Writes,
} from '../opcodes.js';
import type { CodeItem } from './code.js';
import type { DexFile } from './file.js';

const knownReferences = new WeakMap<DexFile, Reference[][]>();
const withGuards = new WeakMap<DexFile, boolean>();
/** By opcode: it has a list or a range of registers. */
const TAKES_MANY = FORMAT.map((format) => /(?:5c|rc|cc)$/.test(format));
const FILLED_NEW_ARRAY = 0x24;
const MOST_SAVED = 3;

function referenceAt(code: CodeItem, at: number): Reference {
  const { dex } = code;
  const op = code.unit(at) & 0xff;
  const table = REF[op]!;
  const index = op === Op.constStringJumbo ? int32At(dex.units, code.base + at + 1) : code.unit(at + 1);
  let tables = knownReferences.get(dex);
  if (!tables) {
    tables = dex.counts.map((count) => new Array(count));
    knownReferences.set(dex, tables);
  }
  const known = tables[table]!;
  if (table === Ref.string) known[index] ??= textReference(code.stringAt(at));
  else if (table === Ref.type) known[index] ??= typeReference(dex.type(index));
  else if (table === Ref.proto) known[index] ??= typeReference(dex.descriptor(index));
  else
    known[index] ??=
      table === Ref.field ? memberReference('field', dex.field(index)) : memberReference('method', dex.method(index));
  return known[index]!;
}

export function listCode(code: CodeItem): Listing {
  return new Lister(code).list();
}

export class Lister {
  protected readonly code: CodeItem;
  protected readonly listing = new Listing();
  private readonly numbers: number[] = [];
  private count = 0;
  private mayMeetGuard: boolean;
  /** By register: the word of the parameters that it starts with, from 1. */
  private readonly holds: number[] = [];

  constructor(code: CodeItem) {
    this.code = code;
    this.mayMeetGuard = cached(
      withGuards,
      code.dex,
      () => code.dex.stringsStartingWith(typeOfClass(FIX_ROUTE.owner)).length > 0,
    );
    for (let word = 0; word < code.ins; word++) this.holds[code.registers - code.ins + word] = word + 1;
  }

  list(): Listing {
    const { code, listing } = this;
    // A weaver copies the parameters first. Such moves only say where the parameters are, unless a jump leads to them.
    let isAtStart = true;
    for (let at = 0, next = 0; at < code.size; at = next) {
      next = code.next(at);
      const op = code.unit(at) & 0xff;
      const afterGuard = op <= Op.const && this.mayMeetGuard ? this.skipGuard(at) : undefined;
      if (afterGuard !== undefined) next = afterGuard;
      else if (op === Op.nop) continue;
      else if (isAtStart && op <= Op.moveObject16 && !this.isTarget(at)) this.copy(at, op);
      else {
        isAtStart = false;
        this.instruction(at, op);
      }
    }
    return listing.close();
  }

  /** In a large frame the guard moves its id up, and in a constructor it saves low registers and puts them back. */
  private skipGuard(start: number): number | undefined {
    const { code } = this;
    const opAt = (at: number): number => (at < code.size ? code.unit(at) & 0xff : Op.nop);
    const isMove = (at: number): boolean => opAt(at) !== Op.nop && opAt(at) <= Op.moveObject16;
    let [id, saved] = [start, 0];
    for (; saved < MOST_SAVED && isMove(id); saved++) id = code.next(id);
    if (opAt(id) < Op.const4 || opAt(id) > Op.const) return undefined;
    const call = isMove(code.next(id)) ? code.next(code.next(id)) : code.next(id);
    if (REF[opAt(call)] !== Ref.method || referenceAt(code, call).key !== FIX_ROUTE_KEY) return undefined;
    this.mayMeetGuard = false;
    this.listing.guard = Number(literalAt(code.dex.units, code.base + id));
    let end = this.endOfGuard(call);
    for (; saved > 0 && isMove(end); saved--) end = code.next(end);
    return end;
  }

  private endOfGuard(start: number): number {
    let at = start;
    while (FLOW[this.code.unit(at) & 0xff] !== Flow.branch) at = this.code.next(at);
    if (this.code.target(at) <= at) throw this.code.corrupt(at, 'is not a guard');
    return this.code.target(at);
  }

  private isTarget(address: number): boolean {
    const { code } = this;
    for (let at = address; at < code.size; at = code.next(at)) {
      const flow = FLOW[code.unit(at) & 0xff]!;
      if (flow >= Flow.branch && flow <= Flow.switch && code.successors(at).includes(address)) return true;
    }
    return false;
  }

  private copy(at: number, op: number): void {
    const { holds, code } = this;
    const [to, from] = [firstRegister(code.dex.units, code.base + at), moveSource(code.dex.units, code.base + at)];
    const [low = 0, high = 0] = [holds[from], holds[from + 1]];
    holds[to] = low;
    if (op >= Op.moveWide && op < Op.moveObject) holds[to + 1] = high;
  }

  protected register(register: number, _isWritten: boolean): void {
    const known = this.numbers[register];
    if (known === undefined) this.numbers[register] = this.count++;
    this.listing.numbers.push(known ?? -1 - (this.holds[register] ?? 0));
  }

  protected instruction(at: number, op: number): void {
    const { code, listing } = this;
    const { units } = code.dex;
    const start = code.base + at;
    listing.instruction(at, plainOperation(op));
    if (op === Op.newInstance) listing.leaveStraight();
    const registers = registersAt(code, at);
    if (TAKES_MANY[op]) listing.numbers.push(registers.length);
    for (let index = 0; index < registers.length; index++)
      this.register(registers[index]!, index === 0 && WRITES[op] !== Writes.nothing);
    const literal =
      op >= Op.const4 && (op < Op.constString || op >= Op.addIntLit16) ? literalAt(units, start) : undefined;
    if (literal !== undefined) listing.numbers.push(Number(BigInt.asIntN(32, literal)), Number(literal >> 32n));
    if (REF[op] === Ref.callSite || REF[op] === Ref.methodHandle) listing.isOpaque = true;
    else if (REF[op] !== NO_REF) listing.refer(referenceAt(code, at));
    if (op === Op.invokePolymorphic || op === Op.invokePolymorphicRange)
      listing.refer(typeReference(code.dex.descriptor(code.unit(at + 3))));
    this.targets(at, op);
  }

  private targets(at: number, op: number): void {
    const { code, listing } = this;
    const flow = FLOW[op];
    if (flow === Flow.branch || flow === Flow.goto) listing.jump(code.target(at));
    else if (flow === Flow.switch || flow === Flow.data) {
      const targets = flow === Flow.switch ? code.switchTargets(at) : [];
      const payload = code.target(at);
      for (let unit = payload, end = code.next(payload) - targets.length * 2; unit < end; unit++)
        listing.numbers.push(code.unit(unit));
      for (const target of targets) listing.jump(target);
    }
    const handlers = THROWS[op] ? code.handlersAt(at) : undefined;
    if (!handlers) return;
    listing.numbers.push(-handlers.typed.length);
    for (let index = 0; index < handlers.typed.length; index += 2) {
      listing.jump(handlers.typed[index + 1]!);
      listing.refer(typeReference(code.dex.type(handlers.typed[index]!)));
    }
    if (handlers.catchAll >= 0) listing.jump(handlers.catchAll);
  }
}

/** The register that an instruction writes comes first. One that it both reads and writes comes twice. */
export function registersAt(code: CodeItem, at: number): number[] {
  const { units } = code.dex;
  const start = code.base + at;
  const unit = code.unit(at);
  const op = unit & 0xff;
  const format = FORMAT[op]!;
  const registers: number[] = [];
  if (TAKES_MANY[op]) {
    const count = format[1] === 'r' ? unit >> 8 : unit >> 12;
    for (let word = 0; word < count; word++) registers.push(argumentRegister(units, start, word));
  } else if (format[1] !== '0') {
    const first = format === '22t' ? (unit >> 8) & 0xf : firstRegister(units, start);
    registers.push(first);
    if (op >= Op.addInt2addr && op < Op.addIntLit16) registers.push(first);
    if (op <= Op.moveObject16) registers.push(moveSource(units, start));
    else if (format === '23x' || format === '22b') registers.push(code.unit(at + 1) & 0xff);
    else if (format[1] === '2') registers.push(unit >> 12);
    if (format === '23x') registers.push(code.unit(at + 1) >> 8);
  }
  return registers;
}

/** One number for all the encodings of an operation, beyond those of any operand. */
function plainOperation(op: number): number {
  let plain = op;
  if (op <= Op.moveObject16) plain = op - ((op - 1) % 3);
  else if (op >= Op.const4 && op <= Op.constWideHigh16) plain = op < Op.constWide16 ? Op.const : Op.constWide;
  else if (op === Op.constStringJumbo || op === FILLED_NEW_ARRAY + 1 || op === Op.invokePolymorphicRange)
    plain = op - 1;
  else if (FLOW[op] === Flow.goto) plain = Op.goto;
  else if (op >= Op.invokeVirtualRange && op <= Op.invokeInterfaceRange)
    plain = op - Op.invokeVirtualRange + Op.invokeVirtual;
  else if (op >= Op.addInt2addr && op < Op.addIntLit16) plain = op - Op.addInt2addr + Op.addInt;
  else if (op >= Op.addIntLit16 && op < Op.addIntLit8) plain = op - Op.addIntLit16 + Op.addIntLit8;
  return 0x10000 + plain;
}
