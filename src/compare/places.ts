// Which lambdas stand at the same place in two versions of a method. A place is known by what is named right before and after:
//
//   buttons.put("save", () -> …)       between "save" and Map.put
//   pay = () -> …                      between whatever came last and the field pay
import { append } from '../model/cached.js';
import type { Listing, Reference } from '../model/listing.js';
import type { Build, Entity } from './build.js';

interface Use {
  readonly part: Entity;
  /** The instructions since the last name but one. They tell `find(1).listen { }` from `find(2).listen { }`. */
  readonly lead: string;
}

/** The numbered things of the old and of the new method that have a place to themselves in both. */
export function atSamePlaces(
  builds: readonly [Build, Build],
  listings: readonly [Listing, Listing],
): (readonly [Entity, Entity])[] {
  const [before, after] = [placesIn(builds[0], listings[0]), placesIn(builds[1], listings[1])];
  return [...before].flatMap(([place, ones]) => {
    const others = after.get(place) ?? [];
    if (ones.length === 1 && others.length === 1) return [[ones[0]!.part, others[0]!.part] as const];
    return ones.flatMap(({ part, lead }) => {
      const [own, found] = [ones, others].map((uses) => uses.filter((each) => each.lead === lead));
      return own!.length === 1 && found!.length === 1 ? [[part, found![0]!.part] as const] : [];
    });
  });
}

function placesIn(build: Build, { references, positions, numbers }: Listing): Map<string, Use[]> {
  const isFactory = (reference: Reference | undefined): boolean =>
    reference?.kind === 'method' && reference.member.owner === 'java/lang/invoke/LambdaMetafactory';
  // In a class file, each lambda first names the method of its interface, a type, and the factory.
  const landmarks = references.flatMap((reference, index) => {
    const isOfLambda = isFactory(reference) || isFactory(references[index + 2]);
    return reference.kind === 'type' || isOfLambda || build.meaningOf(reference).parts.length > 0 ? [] : index;
  });
  const textAt = (index: number | undefined): string =>
    index === undefined ? '' : build.meaningOf(references[index]!).text;
  const places = new Map<string, Use[]>();
  const seen = new Set<Entity>();
  for (const [index, reference] of references.entries()) {
    for (const part of build.meaningOf(reference).parts.filter((each) => !seen.has(each))) {
      seen.add(part);
      const [previous, following] = [landmarks.findLast((at) => at < index), landmarks.find((at) => at > index)];
      const start = landmarks.findLast((at) => at < previous!);
      const lead = numbers.slice(start === undefined ? 0 : positions[start], positions[index]).join();
      append(places, `${part.kind} ${textAt(previous)} ${textAt(following)}`, { part, lead });
    }
  }
  return places;
}
