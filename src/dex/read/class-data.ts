// Reads class definitions and their lists of members.
import type { ByteReader } from '../../bytes/reader.js';
import { CLASS_DEF_SIZE } from '../format.js';
import type { DexFile } from './file.js';

export interface ClassDef {
  readonly type: number;
  readonly access: number;
  readonly superType: number;
  // Offsets and indexes, in the order of the specification.
  readonly interfaces: number;
  readonly sourceFile: number;
  readonly annotations: number;
  readonly classData: number;
  readonly staticValues: number;
  /** The offset of the members' hidden-API flags, or 0. */
  readonly hiddenApi: number;
}

export interface Member {
  readonly index: number;
  readonly access: number;
  /** The offset of a method's code, or 0. */
  readonly code: number;
  readonly hiddenApi: number;
}

export type Members = [
  staticFields: Member[],
  instanceFields: Member[],
  directMethods: Member[],
  virtualMethods: Member[],
];

export const FIRST_METHOD_LIST = 2;

export function readClassDef(dex: DexFile, index: number): ClassDef {
  const { words } = dex;
  const at = (dex.classDefs + index * CLASS_DEF_SIZE) >> 2;
  const flags = dex.hiddenApi && dex.reader(dex.hiddenApi + 4 + index * 4).u32le();
  return {
    type: words[at]!,
    access: words[at + 1]!,
    superType: words[at + 2]! | 0,
    interfaces: words[at + 3]!,
    sourceFile: words[at + 4]! | 0,
    annotations: words[at + 5]!,
    classData: words[at + 6]!,
    staticValues: words[at + 7]!,
    hiddenApi: flags && dex.hiddenApi + flags,
  };
}

export function readMembers(dex: DexFile, def: ClassDef): Members {
  if (def.classData === 0) return [[], [], [], []];
  const reader = dex.reader(def.classData);
  const flags = def.hiddenApi === 0 ? undefined : dex.reader(def.hiddenApi);
  const members: Members = [listOf(reader), listOf(reader), listOf(reader), listOf(reader)];
  for (let list = 0; list < members.length; list++) {
    const items = members[list]!;
    for (let position = 0, index = 0; position < items.length; position++) {
      index += reader.uleb();
      const access = reader.uleb();
      const code = list >= FIRST_METHOD_LIST ? reader.uleb() : 0;
      items[position] = { index, access, code, hiddenApi: flags ? flags.uleb() : 0 };
    }
  }
  return members;
}

function listOf(reader: ByteReader): Member[] {
  return new Array(reader.count(reader.uleb()));
}
