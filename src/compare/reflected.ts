// What reflection sees of a class or a member, as texts that are equal for both builds if nothing of it has changed.
import { cached } from '../model/cached.js';
import { type Annotation, type AnnotationValue, type ClassMetadata, has } from '../model/program.js';
import { Access } from '../model/types.js';
import type { Build, Class, Entity } from './build.js';

export interface Reflected {
  /** Its own, those of its parameters, and the default of an annotation's element. Frameworks act on these. */
  readonly annotations: string;
  /** By what a warning calls each. */
  readonly details: Readonly<Record<string, string>>;
}

/** These are for compilers, or are compared in another way. */
const WITHOUT_EFFECT =
  /^(?:kotlin\/|dalvik\/annotation\/|javax\/annotation\/(?:Null|Nonnull|Check)|java\/lang\/(?:Deprecated|FunctionalInterface|SafeVarargs)$)/;
const VISIBILITY = Access.public | Access.protected | Access.private;
const MODIFIERS = VISIBILITY | Access.static | Access.final | Access.varargs;

const metadata = new WeakMap<Class, ClassMetadata>();

export function metadataOf(owner: Class): ClassMetadata {
  return cached(metadata, owner, () => owner.info.metadata());
}

/** `isOpened` where `patchable` may have made classes and constructors public. */
export function reflectedOf(build: Build, entity: Entity, isOpened: boolean): Reflected {
  const { names } = build.program;
  const mayBeOpened = isOpened && (entity.kind === 'class' || entity.info.name === '<init>');
  const modifiers = (access: number): string => String(access & MODIFIERS & ~(mayBeOpened ? VISIBILITY : 0));
  if (entity.kind === 'class') {
    const { signature, nestedAccess } = metadataOf(entity);
    return {
      annotations: annotationsText(build, entity.info.annotations()),
      details: {
        modifiers: modifiers(nestedAccess ?? entity.info.access),
        'type arguments': signatureText(build, signature),
      },
    };
  }
  if (entity.kind === 'field') {
    const { annotations = [], signature } = metadataOf(entity.owner).fields.get(entity.info.name) ?? {};
    return {
      annotations: annotationsText(build, annotations),
      details: { modifiers: modifiers(entity.info.access), 'type arguments': signatureText(build, signature) },
    };
  }
  const { owner, info } = entity;
  const { annotations, parameterAnnotations, exceptions, signature, reflectedNames } = info.metadata();
  const fallback = has(owner.info, Access.annotation) ? owner.info.elementDefault(info.name) : undefined;
  const ofParameters = parameterAnnotations.flatMap((list, index) =>
    annotationsText(build, list) ? `${index} ${annotationsText(build, list)}` : [],
  );
  return {
    annotations:
      annotationsText(build, annotations) + ofParameters.join() + (fallback ? valueText(build, fallback) : ''),
    details: {
      modifiers: modifiers(info.access),
      'type arguments': signatureText(build, signature),
      '`throws`': exceptions
        .map((name) => names.originalClass(name))
        .sort()
        .join(),
      'parameter names': reflectedNames?.join() ?? '',
    },
  };
}

/** What only Kotlin's reflection or an unknown tool reads. R8 writes its own names into it, so there it cannot be compared. */
export function remainderOf(build: Build, owner: Class): string {
  if (build.program.names.isMapped) return '';
  const kotlin = owner.info.annotations().filter(({ name }) => name === 'kotlin/Metadata');
  const data = kotlin.flatMap(({ elements }) => ['d1', 'd2'].flatMap((name) => elements.get(name) ?? []));
  return [...metadataOf(owner).others.toSorted(), ...data.map((each) => valueText(build, each))].join('\n');
}

export function signatureText({ program }: Build, signature = ''): string {
  return signature.replace(
    /(?<=^|[^\w/$]|[ZBCSIJFD])L([\w/$-]+)(?=[<;])/g,
    (_, name) => `L${program.names.originalClass(name)}`,
  );
}

export function annotationsText(build: Build, annotations: readonly Annotation[]): string {
  const { names } = build.program;
  return annotations
    .filter(({ isVisible, name }) => isVisible && !WITHOUT_EFFECT.test(names.originalClass(name)))
    .map((each) => annotationText(build, each))
    .sort()
    .join();
}

function annotationText(build: Build, { name, elements }: Annotation): string {
  const owner = build.classes.get(name);
  // R8 may rename an element.
  const originalOf = (element: string): string =>
    (owner && build.membersOf(owner).find(({ info }) => info.name === element)?.original) ?? element;
  const values = [...elements].map(([element, value]) => `${originalOf(element)}=${valueText(build, value)}`);
  return `${build.program.names.originalClass(name)}(${values.sort()})`;
}

function valueText(build: Build, value: AnnotationValue): string {
  switch (value.kind) {
    case 'primitive':
      return String(value.value);
    case 'text':
      return JSON.stringify(value.text);
    case 'class':
      return build.meaningOfTypes(value.type).text;
    case 'enum':
      return build.program.names.originalFieldName(value.constant);
    case 'array':
      return `[${value.items.map((item) => valueText(build, item))}]`;
    case 'annotation':
      return annotationText(build, value.annotation);
    case 'other':
      return '';
  }
}
