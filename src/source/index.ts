// The front door of this folder. Other folders import only from here, so none of them reads a mapping.
export type { Parents } from './ancestry.js';
export { backportedMethods } from './backports.js';
export type { NamesBehind } from './callee-names.js';
export {
  type Callee,
  type Callees,
  type Passed,
  passedTo,
  passedToNew,
  SHARED_OUTLINE,
  UNKNOWN_BACKPORT,
} from './callees.js';
export { type Caller, callersOf, partAt, writerAt, writersOf } from './callers.js';
export { classesBehind, sourceClass } from './classes.js';
export { impliedAnnotationsOf } from './compose.js';
export { isDexersAccessor, namesakeOf } from './d8.js';
export { accessOf, annotatedClasses, annotationsOf, hasAccessor, hasMovedCode } from './declarations.js';
export { isEmulatedCall, javaName, javaTypes, standsInForCall, twinOf } from './desugared-library.js';
export { type Forwarding, forwardingOf, isPlainForwarder, LONGEST_WAY } from './forwarders.js';
export { holdersOfCode, holdersOfNames } from './holders.js';
export { isAccessor, isLambdaBody, withRepeated } from './javac.js';
export { keepClass, keepField, keepRule, methodSpec, nameForR8, sourceMethodSpecs } from './keep-rules.js';
export {
  CONTINUATION,
  CONTINUATION_IMPL,
  facadeOf,
  hostClassOf,
  isCompilersTable,
  isKotlinName,
  isKotlinsLibrary,
  isNullCheck,
  isOfValueClass,
  isSuspend,
  outerClassOf,
  PROPERTY_ANNOTATIONS,
  passesToOwnConstructor,
  VALUE_CONSTRUCTOR,
  withoutHiddenParameters,
} from './kotlinc.js';
export { enclosingNames, isOfSingletons, mayHoldLambdaOfOther } from './lambda-homes.js';
export {
  beforeMoving,
  CALL_TYPE,
  COMPANION_SUFFIX,
  HELPER_PREFIX,
  isGeneratedClass,
  isGeneratedMethod,
  isOfEarlierRun,
  LIVE_PACKAGE,
  MOVED_SUFFIX,
  OWN_PACKAGES,
  PROBES,
  RELEASED,
  RUNTIME_PACKAGE,
  templateOf,
} from './methodhook.js';
export { looksMinified, type MappingInput, openProgram } from './open.js';
export type { InlinedCopy } from './r8-inlined.js';
export { type Remnant, Remnants } from './r8-remnants.js';
export type { Program } from './source.js';
export { labelOf, resultOfSuspend } from './suspension.js';
export { declarationOfField, namesOfUses, SHARED_HELPER, siteOfAccess, sitesIn, type UseSite, Uses } from './uses.js';
export {
  type Branch,
  compiledOf,
  displayName,
  isSameMethod,
  keyOfWritten,
  type Placement,
  placementOf,
  qualifiedName,
  type SourceMethod,
  siteName,
  type Written,
} from './written.js';
