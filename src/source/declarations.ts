// The annotations and the modifiers that a method has in the source, which a compiler may leave on another method.
import type { Declared } from '../hierarchy/hierarchy.js';
import { type Annotation, type ClassInfo, has, type MethodInfo } from '../model/program.js';
import { Access } from '../model/types.js';
import { COMPOSABLE, hasComposableShape, impliedAnnotationsOf } from './compose.js';
import { COMPANION_SUFFIX } from './d8.js';
import { withRepeated } from './javac.js';
import { annotatesAccessor, DEFAULT_IMPLS, PROPERTY_ANNOTATIONS } from './kotlinc.js';
import type { Program } from './source.js';
import { compiledOf, isSameMethod, type Written } from './written.js';

/** The classes of the artifact in which the methods of one class of the source can be. */
function homesOf(original: string, { source }: Program): ClassInfo[] {
  return ['', COMPANION_SUFFIX, DEFAULT_IMPLS].flatMap((suffix) => source.classes.find(original + suffix) ?? []);
}

function methodsOf(original: string, text: string, program: Program): (Declared & { written: Written })[] {
  const { source } = program;
  return homesOf(original, program).flatMap((owner) =>
    owner
      .methods()
      .flatMap((method) =>
        source.mayBeNamed(owner, method, [text])
          ? source.methodsIn(owner, method).map((written) => ({ owner, method, written }))
          : [],
      ),
  );
}

/** For code that has become static, the instance method that it was taken from. */
export function declarationOf(written: Written, method: MethodInfo, program: Program): MethodInfo {
  if (!written.takesThis) return method;
  const found = methodsOf(written.owner, written.name, program).find(
    (each) => isSameMethod(each.written, written) && !has(each.method, Access.static),
  );
  return found?.method ?? method;
}

export function accessOf(written: Written, method: MethodInfo, program: Program): number {
  const { access } = declarationOf(written, method, program);
  return written.takesThis || typeof written.placement?.self === 'number' ? access & ~Access.static : access;
}

/** For an abstract method: whether its code is in a static one. */
export function hasMovedCode(written: Written, program: Program): boolean {
  return (
    methodsOf(written.owner, written.name, program).some(
      (each) => each.method.hasCode && isSameMethod(each.written, written),
    ) || program.names.isElsewhere(written.owner, compiledOf(written).name)
  );
}

/** Those of a Kotlin property count for its accessors. */
export function annotationsOf(written: Written, method: MethodInfo, program: Program): Annotation[] {
  const declaration = declarationOf(written, method, program);
  const isAccessor = /^(?:get|set|is)/.test(written.name) && program.source.classes.mayBeKotlin(written.owner);
  const holders = isAccessor ? methodsOf(written.owner, PROPERTY_ANNOTATIONS, program) : [];
  const ofProperty = holders.filter(
    (each) => each.written.name.endsWith(PROPERTY_ANNOTATIONS) && annotatesAccessor(each.written, written),
  );
  const carriers = new Set([method, declaration, ...ofProperty.map((each) => each.method)]);
  return [
    ...withRepeated([...carriers].flatMap((each) => each.annotations())),
    ...impliedAnnotationsOf(written, method, program),
  ];
}

/** For `getName$annotations`. A private or constant property has no accessor. */
export function hasAccessor(holder: Written, program: Program): boolean {
  const [getter = ''] = holder.name.split(/[$-]/, 1);
  return methodsOf(holder.owner, getter, program).some(
    ({ written }) => written.kind === 'method' && annotatesAccessor(holder, written),
  );
}

/** The classes of the source that carry such an annotation, or have a method that does. `isWanted` takes original names. */
export function annotatedClasses(
  isWanted: (name: string) => boolean,
  { hierarchy, names, source }: Program,
): Set<string> {
  const carries = (holder: ClassInfo | MethodInfo): boolean =>
    withRepeated(holder.annotations()).some(({ name }) => isWanted(names.originalClass(name)));
  const found = new Set<string>();
  if (isWanted(COMPOSABLE))
    for (const mention of names.mapping?.allMentions() ?? []) {
      const method = found.has(mention.owner) ? undefined : names.mapping!.methodOf(mention);
      if (method && hasComposableShape(method)) found.add(mention.owner);
    }
  for (const owner of hierarchy.input) {
    if (carries(owner)) found.add(names.originalClass(owner.name));
    for (const method of owner.methods().filter(carries))
      for (const written of source.methodsIn(owner, method)) found.add(written.owner).add(compiledOf(written).owner);
  }
  return found;
}
