// The statements of a static initialiser, and a copy of it that has only some of them.
import { cached } from '../../model/cached.js';
import { type Listing, memberReference, textReference } from '../../model/listing.js';
import type { FieldRef } from '../../model/program.js';
import { cutIntoStatements, isInRanges, type Range, type Statement, type Step } from '../../model/statements.js';
import { isReference, OBJECT, STRING, signatureOf, typeOfClass, wordsOf } from '../../model/types.js';
import { dispatchOf, FLOW, Flow, isPayload, literalAt, Op, THROWS, WRITES, Writes } from '../opcodes.js';
import type { CodeItem } from './code.js';
import { exceptionTargets } from './constructor-flow.js';
import { Lister, registersAt } from './listing.js';

/** In a listing, the numbers that follow are a constant in the place of a register. */
const CONSTANT = -1;

export function statementsOf(code: CodeItem): Statement[] {
  const steps = stepsOf(code);
  const cuts = cutIntoStatements(steps);
  /** By register, the address of the instruction that has loaded a constant into it, or has stored it. */
  const constants = new Map<number, number>();
  const branching = steps.filter(({ targets }) => targets.length > 0);
  const listers = new Map(
    cuts.ranges.map((range) => [
      range.from,
      new StatementLister(code, constants, range, !branching.some(({ at }) => isInRanges([range], at))),
    ]),
  );
  let lister: StatementLister | undefined;
  for (const step of steps) {
    lister = listers.get(step.at) ?? lister;
    const isShared = cuts.sharedConstants.has(step.at);
    if (!isShared) lister?.add(step);
    for (const register of step.writes) {
      if (isShared || cuts.sharedStores.has(step.at)) constants.set(register, step.at);
      else constants.delete(register);
    }
  }
  return [...listers.values()].map((each) => ({ ...each.range, listing: each.close() }));
}

/** `bytes` are a copy of the whole file. The statements that are left out become `nop`, so every address stays. */
export function blankAllBut(code: CodeItem, kept: readonly Range[], bytes: Buffer): void {
  const steps = stepsOf(code);
  const { sharedConstants, sharedStores } = cutIntoStatements(steps);
  for (const { at, returns } of steps) {
    if (returns || sharedConstants.has(at) || isInRanges(kept, at)) continue;
    // The field has the value that the statement would have left in the register.
    if (sharedStores.has(at)) bytes[(code.base + at) * 2]! += Op.sget - Op.sput;
    else bytes.fill(Op.nop, (code.base + at) * 2, (code.base + code.next(at)) * 2);
  }
  // D8 puts handlers after the return, and no code may run off the end.
  const last = steps.at(-1)!;
  if (!last.returns && !isInRanges(kept, last.at)) bytes[(code.base + code.next(last.at) - 1) * 2] = Op.returnVoid;
}

function stepsOf(code: CodeItem): Step[] {
  const steps: Step[] = [];
  for (let at = 0; at < code.size; at = code.next(at)) {
    const op = code.unit(at) & 0xff;
    if (op === Op.nop || isPayload(code.unit(at))) continue;
    const registers = registersAt(code, at);
    const words = WRITES[op] === Writes.nothing ? 0 : WRITES[op] === Writes.wide ? 2 : 1;
    const jumps = FLOW[op]! >= Flow.branch && FLOW[op]! <= Flow.switch;
    steps.push({
      at,
      reads: words > 0 ? registers.slice(1) : registers,
      writes: Array.from({ length: words }, (_, word) => registers[0]! + word),
      targets: [...(jumps ? code.successors(at) : []), ...(THROWS[op] ? exceptionTargets(code, at) : [])],
      continues: op >= Op.moveResult && op <= Op.moveException,
      isConstant: op >= Op.const4 && op <= Op.constStringJumbo,
      isStore: false,
      returns: FLOW[op] === Flow.return,
    });
  }
  return steps.map((step, index) => {
    if (!canBeReadAgain(code, steps, index)) return step;
    const words = signatureOf(`(${fieldAt(code, step.at).descriptor})V`).words;
    return { ...step, isStore: true, writes: Array.from({ length: words }, (_, word) => step.reads[0]! + word) };
  });
}

const opAt = (code: CodeItem, at: number): number => code.unit(at) & 0xff;
const fieldAt = (code: CodeItem, at: number): FieldRef => code.dex.field(code.unit(at + 1));
const storesStatic = (op: number): boolean => op >= Op.sput && op < Op.invokeVirtual;

/** It is the only store to its field, the register holds no constant, and the later uses would take the field's type. */
function canBeReadAgain(code: CodeItem, steps: readonly Step[], index: number): boolean {
  const { at, reads } = steps[index]!;
  if (!storesStatic(opAt(code, at))) return false;
  const writesIt = ({ writes }: Step): boolean => writes.includes(reads[0]!);
  if (steps.findLast((step) => step.at < at && writesIt(step))?.isConstant) return false;
  const isRival = (other: Step): boolean =>
    other.at !== at && storesStatic(opAt(code, other.at)) && code.unit(other.at + 1) === code.unit(at + 1);
  const end = steps.find((step) => step.at > at && writesIt(step))?.at ?? code.size;
  const uses = steps.filter((step) => step.at > at && step.at <= end && step.reads.includes(reads[0]!));
  const { descriptor } = fieldAt(code, at);
  return uses.length > 0 && !steps.some(isRival) && uses.every((use) => takesAs(code, use, reads[0]!, descriptor));
}

/** The register may hold a HashMap where the field says Map, and a use may depend on that. */
function takesAs(code: CodeItem, { at, reads }: Step, register: number, type: string): boolean {
  const op = opAt(code, at);
  const dispatch = dispatchOf(op);
  if (!isReference(type) || type === STRING) return true;
  if (storesStatic(op)) return [type, OBJECT].includes(fieldAt(code, at).descriptor);
  if (!dispatch) return op > Op.moveObject16 && (type.startsWith('[') || FLOW[op] === Flow.branch);
  const { owner, descriptor } = code.dex.method(code.unit(at + 1));
  const types = [...(dispatch === 'static' ? [] : [typeOfClass(owner)]), ...signatureOf(descriptor).parameters];
  const byWord = types.flatMap((each) => new Array<string>(wordsOf(each)).fill(each));
  return reads.every((each, word) => each !== register || [type, OBJECT].includes(byWord[word]!));
}

/** Which registers a statement gets depends on its neighbours, so a constant stands for itself, and a value gets a number. */
class StatementLister extends Lister {
  readonly range: Range;
  private readonly constants: ReadonlyMap<number, number>;
  /** Without jumps, each write makes a new value. With them, a register keeps one number. */
  private readonly isStraight: boolean;
  private readonly values = new Map<number, number>();
  private made = 0;

  constructor(code: CodeItem, constants: ReadonlyMap<number, number>, range: Range, isStraight: boolean) {
    super(code);
    this.constants = constants;
    this.range = range;
    this.isStraight = isStraight;
  }

  add({ at, writes }: Step): void {
    if (at >= this.range.to) return;
    this.instruction(at, this.code.unit(at) & 0xff);
    if (this.isStraight) for (const register of writes) this.values.set(register, this.made++);
  }

  close(): Listing {
    return this.listing.close();
  }

  protected override register(register: number, isWritten: boolean): void {
    const { code, listing } = this;
    const loaded = isWritten ? undefined : this.constants.get(register);
    if (!this.isStraight || (!isWritten && loaded === undefined))
      listing.numbers.push(cached(this.values, register, () => this.made++));
    if (loaded === undefined) return;
    if (storesStatic(opAt(code, loaded))) listing.refer(memberReference('field', fieldAt(code, loaded)));
    else if (opAt(code, loaded) >= Op.constString) listing.refer(textReference(code.stringAt(loaded)));
    else {
      const literal = literalAt(code.dex.units, code.base + loaded)!;
      listing.numbers.push(CONSTANT, Number(BigInt.asIntN(32, literal)), Number(literal >> 32n));
    }
  }
}
