// What javac makes of lambdas, nested classes and repeated annotations.
import type { Annotation } from '../model/program.js';

/** The last two are D8's versions of the first. */
export const ACCESSOR_PREFIXES = ['access$', '-$$Nest$', '$r8$lambda$'];

export function isAccessor(name: string): boolean {
  return name.includes('$') && ACCESSOR_PREFIXES.some((prefix) => name.startsWith(prefix));
}

/** The method that holds a lambda's code: `lambda$main$0` from javac, and `main$lambda$0` from kotlinc. */
export function isLambdaBody(name: string): boolean {
  return /(?:^|\$)lambda[$-]/.test(name) && !isAccessor(name);
}

/** An annotation that stands twice is stored in the `value` of a container. */
export function withRepeated(annotations: readonly Annotation[]): Annotation[] {
  return annotations.flatMap((annotation) => {
    const [only, ...others] = annotation.elements.values();
    const list = annotation.elements.get('value') ?? (others.length === 0 ? only : undefined);
    const items = list?.kind === 'array' ? list.items : [];
    return [annotation, ...items.flatMap((item) => (item.kind === 'annotation' ? item.annotation : []))];
  });
}
