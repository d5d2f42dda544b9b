// Gives indexes to new strings, types and members.
import type { FieldRef, MethodRef } from '../../model/program.js';
import { keyOfMember } from '../../model/program.js';
import { isReference, signatureOf, typeOfClass } from '../../model/types.js';
import { Ref } from '../opcodes.js';
import type { DexFile } from '../read/file.js';

export interface Proto {
  readonly shorty: number;
  readonly returns: number;
  readonly parameters: readonly number[];
}

/** A field or a method. */
export interface MemberId {
  readonly owner: number;
  /** For a method, its proto. */
  readonly type: number;
  readonly name: number;
}

/**
 * The references that weaving adds to one DEX file. Their indexes follow the file's own, unsorted, and may repeat what
 * the file has: linking sorts that out, so nothing is ever looked up.
 */
export class AddedIds {
  readonly dex: DexFile;
  /** The file's own ids stand for other names, and so will not keep their order. */
  readonly reorders: boolean = false;
  readonly strings: string[] = [];
  readonly types: number[] = [];
  readonly protos: Proto[] = [];
  readonly fields: MemberId[] = [];
  readonly methods: MemberId[] = [];
  private readonly stringIndexes = new Map<string, number>();
  private readonly typeIndexes = new Map<string, number>();
  private readonly protoIndexes = new Map<string, number>();
  private readonly fieldIndexes = new Map<string, number>();
  private readonly methodIndexes = new Map<string, number>();
  /** Hooks are called over and over through one object, which saves building their key. */
  private readonly recentMethods = new Map<MethodRef, number>();

  constructor(dex: DexFile) {
    this.dex = dex;
  }

  /** The size of a table, own and added. */
  count(ref: number): number {
    return (
      this.dex.counts[ref]! + ([this.strings, this.types, this.protos, this.fields, this.methods][ref]?.length ?? 0)
    );
  }

  string(text: string): number {
    return this.stringIndexes.get(text) ?? this.add(Ref.string, this.stringIndexes, text, this.strings, text);
  }

  type(type: string): number {
    return this.typeIndexes.get(type) ?? this.add(Ref.type, this.typeIndexes, type, this.types, this.string(type));
  }

  field({ owner, name, descriptor }: FieldRef): number {
    const key = keyOfMember({ owner, name, descriptor });
    const id = { owner: this.type(typeOfClass(owner)), type: this.type(descriptor), name: this.string(name) };
    return this.fieldIndexes.get(key) ?? this.add(Ref.field, this.fieldIndexes, key, this.fields, id);
  }

  method(ref: MethodRef): number {
    const recent = this.recentMethods.get(ref);
    if (recent !== undefined) return recent;
    const key = keyOfMember(ref);
    const index =
      this.methodIndexes.get(key) ?? this.add(Ref.method, this.methodIndexes, key, this.methods, this.methodId(ref));
    if (this.recentMethods.size > 256) this.recentMethods.clear();
    this.recentMethods.set(ref, index);
    return index;
  }

  stringAt(index: number): string {
    const ownCount = this.dex.counts[Ref.string]!;
    return index < ownCount ? this.dex.string(index) : this.strings[index - ownCount]!;
  }

  typeAt(index: number): number {
    const { dex } = this;
    const ownCount = dex.counts[Ref.type]!;
    return index < ownCount ? dex.words[dex.entry(Ref.type, index) >> 2]! : this.types[index - ownCount]!;
  }

  protoAt(index: number): Proto {
    const { dex } = this;
    if (index >= dex.counts[Ref.proto]!) return this.protos[index - dex.counts[Ref.proto]!]!;
    const at = dex.entry(Ref.proto, index) >> 2;
    return { shorty: dex.words[at]!, returns: dex.words[at + 1]!, parameters: dex.typeList(dex.words[at + 2]!) };
  }

  memberAt(ref: Ref, index: number): MemberId {
    const { dex } = this;
    if (index >= dex.counts[ref]!) return (ref === Ref.field ? this.fields : this.methods)[index - dex.counts[ref]!]!;
    const at = dex.entry(ref, index) >> 1;
    return { owner: dex.units[at]!, type: dex.units[at + 1]!, name: dex.words[(at >> 1) + 1]! };
  }

  private methodId({ owner, name, descriptor }: MethodRef): MemberId {
    return { owner: this.type(typeOfClass(owner)), type: this.proto(descriptor), name: this.string(name) };
  }

  private proto(descriptor: string): number {
    const known = this.protoIndexes.get(descriptor);
    if (known !== undefined) return known;
    const { parameters, returns } = signatureOf(descriptor);
    return this.add(Ref.proto, this.protoIndexes, descriptor, this.protos, {
      shorty: this.string([returns, ...parameters].map((type) => (isReference(type) ? 'L' : type)).join('')),
      returns: this.type(returns),
      parameters: parameters.map((type) => this.type(type)),
    });
  }

  private add<T>(ref: Ref, indexes: Map<string, number>, key: string, table: T[], entry: T): number {
    const index = this.dex.counts[ref]! + table.push(entry) - 1;
    indexes.set(key, index);
    return index;
  }
}
