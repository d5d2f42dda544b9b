// The tables of a DEX file, as a delta numbers them.
/** The first seven are `Ref`. Each of the others points only into earlier ones. */
export enum Table {
  string = 0,
  type = 1,
  proto = 2,
  field = 3,
  method = 4,
  callSite = 5,
  methodHandle = 6,
  typeList = 7,
  annotation = 8,
  annotationSet = 9,
  annotationSetList = 10,
  directory = 11,
  array = 12,
  debugInfo = 13,
  code = 14,
  classData = 15,
  classDef = 16,
  stringData = 17,
}

export const TABLES = 18;
/** An item can be placed once those that it points to are. */
export const CHILDREN_FIRST: readonly Table[] = [17, 0, 1, 7, 2, 3, 4, 6, 8, 9, 10, 11, 12, 5, 13, 14, 15, 16];

/** For each table, the new rank of each old item, or -1. */
export type Ranks = readonly (Int32Array | undefined)[];
