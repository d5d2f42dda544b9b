// The input's classes as a compiler needs them: in class files, and under the names of the source.
import { ClassFile } from '../classfile/read/class-file.js';
import { type Stub, type StubMember, writeStub } from '../classfile/write/stub.js';
import { type ClassInfo, has, keyOfMethod, type MethodInfo } from '../model/program.js';
import { Access, classOfType, descriptorOf, elementClassOf, OBJECT, signatureOf } from '../model/types.js';
import { compiledOf, javaTypes, outerClassOf, type Program } from '../source/index.js';

const CLASS_FLAGS = Access.public | Access.final | Access.interface | Access.abstract | Access.annotation | Access.enum;

/** By name. An app has thousands, so DEX classes are made only as far as the words of the sources can reach. */
export function stubsFor(sourceText: string, program: Program): Map<string, Buffer> {
  const { hierarchy, names, source } = program;
  if (!names.isMapped && hierarchy.input[0] instanceof ClassFile)
    return new Map(hierarchy.input.toReversed().map((each) => [each.name, (each as ClassFile).bytes]));
  const words = new Set(sourceText.toLowerCase().match(/[\p{L}\p{N}_$]+/gu));
  // Kotlin calls getName as name.
  const isMentioned = (name: string): boolean =>
    words.has(name.toLowerCase()) || words.has(name.replace(/^(?:get|set)/, '').toLowerCase());
  const all = hierarchy.input.map(({ name }) => names.originalClass(name));
  const wanted = new Set(all.filter((name) => isMentioned(name.replace(/^.*[/$]/, ''))));
  const stubs = new Map<string, Omit<Stub, 'nested'>>();
  // A Set's iterator also visits what is added on the way.
  for (const name of wanted) {
    const owner = source.classes.find(name);
    if (!owner || !hierarchy.isInput(owner.name)) continue;
    const stub = declarationsOf(owner, isMentioned, program);
    stubs.set(name, stub);
    const types = [...stub.fields, ...stub.methods].flatMap(({ descriptor, signature = '', exceptions = [] }) => [
      ...exceptions,
      ...[...(descriptor + signature).matchAll(/L([^;<]+)/g)].map(([, each]) => each!),
    ]);
    for (const other of [stub.superName, ...stub.interfaces, outerClassOf(name) ?? name, ...types]) wanted.add(other);
  }
  const nested = [...stubs.values()].flatMap(({ name, access }) => {
    const outer = outerClassOf(name);
    return outer && stubs.has(outer) && !/\$\d/.test(name) ? { name, outer, access: access | Access.static } : [];
  });
  return new Map(
    [...stubs].map(([name, stub]) => [
      name,
      writeStub({ ...stub, nested: nested.filter((each) => each.name === name || each.outer === name) }),
    ]),
  );
}

function declarationsOf(
  owner: ClassInfo,
  isMentioned: (name: string) => boolean,
  program: Program,
): Omit<Stub, 'nested'> {
  const { names } = program;
  const fields = owner.fields().map((field) => ({
    name: names.originalFieldName({ ...field, owner: owner.name }),
    descriptor: javaTypes(names.originalTypes(field.descriptor)),
    access: field.access,
  }));
  const methods = owner
    .methods()
    .flatMap((method) => asWritten(owner, method, program) ?? [])
    // A switch on an enum calls `values`.
    .filter(({ name, access }) => ['<init>', 'values'].includes(name) || access & Access.abstract || isMentioned(name));
  return {
    name: names.originalClass(owner.name),
    access: owner.access & CLASS_FLAGS,
    superName: names.originalClass(owner.superName ?? classOfType(OBJECT)),
    interfaces: owner.interfaces.map((name) => names.originalClass(name)),
    fields: fields.filter((field) => isMentioned(field.name) || has(field, Access.enum)),
    methods: [...new Map([...inlinedOverloads(owner, methods, program), ...methods].map(keyed)).values()],
  };
}

const keyed = (method: StubMember): [string, StubMember] => [keyOfMethod(method), method];

/**
 * If R8 inlined `show(int)` and left `show(Object)`, a compiler would take the second for `show(1)` without a word. With both
 * in the stub it takes the first, and the check of the compiled hook then names the keep rule.
 */
function inlinedOverloads(owner: ClassInfo, left: readonly StubMember[], { names, source }: Program): StubMember[] {
  const isThere = (type: string): boolean => !source.classes.isGone(elementClassOf(type) ?? classOfType(OBJECT));
  const parametersOf = ({ descriptor }: { descriptor: string }): string => signatureOf(descriptor).parameters.join('');
  const overloads = new Map<string, StubMember>();
  for (const method of names.methodsOf(names.originalClass(owner.name))) {
    const namesakes = left.filter(({ name }) => name === method.name);
    const { parameters, returns } = signatureOf(method.descriptor);
    const isNew = namesakes.length > 0 && namesakes.every((each) => parametersOf(each) !== parametersOf(method));
    if (!isNew || !parameters.every(isThere)) continue;
    overloads.set(method.name + parametersOf(method), {
      name: method.name,
      descriptor: descriptorOf(parameters, isThere(returns) ? returns : OBJECT),
      access: Access.public | (namesakes[0]!.access & Access.static),
    });
  }
  return [...overloads.values()];
}

/** Nothing for what R8 has moved here from another class. */
function asWritten(owner: ClassInfo, method: MethodInfo, { names, source }: Program): StubMember | undefined {
  const { signature, exceptions } = method.metadata();
  // A variable of the class would need the class's own signature.
  const isPlain = !names.isMapped && !/[(;<>)[+\-*^:]T[^;<>/]+;|[(;][ZBCSIJFD]+T/.test(signature ?? '');
  const written = names.isMapped ? compiledOf(source.declaredAs(owner, method)) : undefined;
  if (written && has(method, Access.static) && written.owner !== names.originalClass(owner.name)) return undefined;
  const wasVirtual = typeof written?.placement?.self === 'number';
  return {
    name: (written ?? method).name,
    descriptor: javaTypes((written ?? method).descriptor),
    access: method.access & 0xffff & ~(wasVirtual ? Access.static : 0),
    signature: isPlain ? signature?.replaceAll('Lj$/', 'Ljava/') : undefined,
    exceptions: exceptions.map((name) => names.originalClass(name)),
  };
}
