// Lowers the plan's expressions to stack code.
import type { ByteWriter } from '../../bytes/writer.js';
import { conversionIndex, Unweavable, type Value } from '../../model/edit.js';
import type { Dispatch, MethodRef } from '../../model/program.js';
import { classOfType, signatureOf, wordsOf } from '../../model/types.js';
import { Op, variantOf } from '../opcodes.js';
import type { PoolBuilder } from '../write/pool-builder.js';

const INVOKES: Record<Dispatch, number> = {
  static: Op.invokestatic,
  virtual: Op.invokevirtual,
  interface: Op.invokeinterface,
  direct: Op.invokespecial,
  super: Op.invokespecial,
};

export const JAVA_8 = 52;
/** The words of a long, of a new object and its copy, or of an array and an index. */
const WIDEST_STEP = 2;

export class ValueEmitter {
  /** The locals that hold the values that need no computing. */
  parameters: readonly number[] = [];
  outcome = 0;
  token = 0;
  /** The most stack words that any value has taken so far. */
  deepest = WIDEST_STEP;
  private readonly out: ByteWriter;
  private readonly pool: PoolBuilder;
  private readonly version: number;

  constructor(out: ByteWriter, pool: PoolBuilder, version: number) {
    this.out = out;
    this.pool = pool;
    this.version = version;
  }

  /** `below` counts the words that the values around this one have put on the stack. */
  push(value: Value, below = 0): void {
    const { out, pool } = this;
    if (below + WIDEST_STEP > this.deepest) this.deepest = below + WIDEST_STEP;
    switch (value.kind) {
      case 'text':
        this.constant(pool.string(value.text));
        break;
      case 'number':
        this.number(value.type, value.number);
        break;
      case 'null':
        if (value.type !== 'V') out.u8(Op.aconstNull);
        break;
      case 'parameter':
        this.load(value.type, this.parameters[value.index]!);
        break;
      case 'token':
        this.load(value.type, this.token);
        break;
      case 'result':
      case 'thrown':
        this.load(value.type, this.outcome);
        break;
      case 'invoke':
        this.pushAll(value.args, below);
        this.invoke(value.dispatch, value.target);
        break;
      case 'new':
        out.u8(Op.new).u16be(pool.class(value.target.owner)).u8(Op.dup);
        this.pushAll(value.args, below + 2);
        this.invoke('direct', value.target);
        break;
      case 'array':
        this.number('I', value.args.length);
        out.u8(Op.anewarray).u16be(pool.class(classOfType(value.type.slice(1))));
        value.args.forEach((item, index) => {
          out.u8(Op.dup);
          this.number('I', index);
          this.push(item, below + 3);
          out.u8(Op.aastore);
        });
        break;
      case 'element':
        this.push(value.of, below);
        this.number('I', value.index);
        out.u8(Op.aaload);
        break;
      case 'field':
        this.push(value.of, below);
        out.u8(Op.getfield).u16be(pool.field(value.field));
        break;
      case 'staticField':
        out.u8(Op.getstatic).u16be(pool.field(value.field));
        break;
      case 'store':
        this.pushAll(value.args, below);
        out.u8(value.args.length === 1 ? Op.putstatic : Op.putfield).u16be(pool.field(value.field));
        break;
      case 'instanceOf':
        this.push(value.of, below);
        out.u8(Op.instanceof).u16be(pool.class(classOfType(value.tested)));
        break;
      case 'cast':
        this.push(value.of, below);
        out.u8(Op.checkcast).u16be(pool.class(classOfType(value.type)));
        break;
      case 'widen':
        this.push(value.of, below);
        out.u8(Op.i2l + conversionIndex(value.of.type, value.type));
        break;
    }
  }

  pushAll(values: readonly Value[], below = 0): void {
    for (let index = 0, words = below; index < values.length; index++) {
      this.push(values[index]!, words);
      words += wordsOf(values[index]!.type);
    }
  }

  /** Computes a value and drops it. */
  run(value: Value): void {
    this.push(value);
    this.drop(value.type);
  }

  drop(type: string): void {
    if (type !== 'V') this.out.u8(Op.pop + wordsOf(type) - 1);
  }

  invoke(dispatch: Dispatch, target: MethodRef): void {
    if (target.onInterface && dispatch !== 'interface' && this.version < JAVA_8) {
      throw new Unweavable("a class from before Java 8 cannot call an interface's static method");
    }
    this.out.u8(INVOKES[dispatch]).u16be(this.pool.method(target));
    if (dispatch === 'interface') this.out.u8(1 + signatureOf(target.descriptor).words).u8(0);
  }

  load(type: string, local: number): void {
    this.access(Op.iload, Op.iload0, type, local);
  }

  store(type: string, local: number): void {
    this.access(Op.istore, Op.istore0, type, local);
  }

  private access(op: number, shortOp: number, type: string, local: number): void {
    const variant = variantOf(type);
    if (local < 4) this.out.u8(shortOp + variant * 4 + local);
    else if (local < 0x100) this.out.u8(op + variant).u8(local);
    else
      this.out
        .u8(Op.wide)
        .u8(op + variant)
        .u16be(local);
  }

  private constant(index: number): void {
    if (index < 0x100) this.out.u8(Op.ldc).u8(index);
    else this.out.u8(Op.ldcW).u16be(index);
  }

  private number(type: string, number: number | bigint): void {
    const { out } = this;
    const value = Number(number);
    if (wordsOf(type) === 2) out.u8(Op.ldc2W).u16be(this.pool.number(type, number));
    else if (type === 'F' || value !== (value << 16) >> 16) this.constant(this.pool.number(type, number));
    else if (value >= -1 && value <= 5) out.u8(Op.iconst0 + value);
    else if (value === (value << 24) >> 24) out.u8(Op.bipush).u8(value);
    else out.u8(Op.sipush).u16be(value);
  }
}
