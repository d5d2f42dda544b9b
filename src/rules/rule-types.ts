// The values of `type` that bring an action of their own, and what each asks of its rule. Their code is in features/.

export interface RuleType {
  readonly name: RuleTypeName;
  /** Its rule can have no hook, no site key and no `wholeCall`. */
  readonly standsAlone?: true;
  /** What it begins has to end on the same thread. This is that thing's name, for the error about `wholeCall`. */
  readonly threadBound?: string;
  /** It reads the arguments, so a call is hooked where its defaults are known. */
  readonly needsArguments?: true;
  /** In a suspend function it gives the result, and so needs to know its real type. */
  readonly givesResult?: true;
  /** A second rule of this type would count each call twice. This is the verb with which that one is skipped. */
  readonly appliesOnce?: string;
  /** The output takes signed code later, so the run needs a key even where it signs nothing. */
  readonly needsKey?: true;
  /** It means the methods of the artifact, constructors too. So nothing is lost to it where R8 has inlined one. */
  readonly meansCompiledCode?: true;
  /** A hot fix can replace the methods that it selects. */
  readonly takesFixes?: true;
}

const NEEDS = {
  trace: { threadBound: 'trace section' },
  log: { needsArguments: true },
  safe: { givesResult: true },
  record: { threadBound: 'recorded call', appliesOnce: 'records' },
  cover: {},
  hookable: { standsAlone: true },
  patchable: { standsAlone: true, needsKey: true, meansCompiledCode: true, takesFixes: true },
} as const;

export type RuleTypeName = keyof typeof NEEDS;

export const RULE_TYPES: readonly RuleType[] = Object.entries(NEEDS).map(([name, needs]) => ({
  name: name as RuleTypeName,
  ...needs,
}));
