// Turns an `invokedynamic` into a class, as D8 does, since the interface that it names may be gone from the release.
import { buildClasses } from '../../artifact/build.js';
import type { Build, Class, Method } from '../../compare/build.js';
import { instanceMethod, publicClass } from '../../emit/members.js';
import { Runtime } from '../../emit/runtime-calls.js';
import { isCreation, perform } from '../../emit/sites.js';
import { adapt, invoke, parametersOf } from '../../emit/values.js';
import type { Value } from '../../model/edit.js';
import type { CallSite } from '../../model/program.js';
import { Access, descriptorOf, signatureOf, typeOfClass } from '../../model/types.js';

/** Adds the class to the build, unless it is there, and gives its constructor. */
export function constructorOfLambda(build: Build, user: Method, site: CallSite): Method {
  const position = user.owner.info
    .methods()
    .findIndex(({ name, descriptor }) => name === user.info.name && descriptor === user.info.descriptor);
  const name = `${user.owner.info.name}$$Lambda$${position}$${site.at}`;
  const owner = build.classes.get(name) ?? addClass(build, name, site);
  return build.membersOf(owner).find((each): each is Method => each.info.name === '<init>')!;
}

function addClass(build: Build, name: string, site: CallSite): Class {
  const { hierarchy } = build.program;
  const { captured, descriptor, instantiated, interfaces, name: methodName } = site.lambda!;
  const self = typeOfClass(name);
  const fields = captured.map((type, index) => ({
    owner: name,
    name: `f$${index}`,
    descriptor: type,
    access: Access.public,
  }));
  const [made, ...values] = parametersOf([self, ...captured]);
  const start = invoke('static', Runtime.nothing, [
    invoke('direct', { owner: 'java/lang/Object', name: '<init>', descriptor: '()V' }, [made!]),
    ...fields.map((field, index): Value => ({ kind: 'store', type: 'V', field, args: [made!, values[index]!] })),
  ]);
  const { parameters, returns } = signatureOf(descriptor);
  const [receiver, ...given] = parametersOf([self, ...parameters]);
  const operands = [
    ...fields.map((field): Value => ({ kind: 'field', type: field.descriptor, field, of: receiver! })),
    ...given.map((each, index) => adapt(each, signatureOf(instantiated).parameters[index]!, hierarchy)),
  ];
  const hasReceiver = site.dispatch !== 'static' && !isCreation(site);
  const wanted = [
    ...(hasReceiver ? [typeOfClass(site.target.owner)] : []),
    ...signatureOf(site.target.descriptor).parameters,
  ];
  const call = perform(
    { ...site, lambda: undefined },
    operands.map((each, index) => adapt(each, wanted[index]!, hierarchy)),
  );
  const methods = [
    instanceMethod('<init>', descriptorOf(captured, 'V'), start),
    instanceMethod(methodName, descriptor, adapt(call, returns, hierarchy)),
  ];
  const [info] = buildClasses('class', { added: [publicClass(name, methods, { fields, interfaces })] });
  const owner: Class = { kind: 'class', info: info!, original: name, isNumbered: true, partner: undefined };
  hierarchy.add([info!]);
  build.classes.set(name, owner);
  return owner;
}
