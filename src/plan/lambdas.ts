// A lambda in a class file has no method of its own to hook, so its factory is pointed at a helper that has the hooks.

import { adapt, invoke, parametersOf } from '../emit/values.js';
import type { Value } from '../model/edit.js';
import { type Invocation, incomingTypes } from '../model/program.js';
import { Access, signatureOf, typeOfClass } from '../model/types.js';
import { type ClassWork, SERIALIZABLE_LAMBDA, scopeOf, stack } from './class-work.js';
import { giveUp, type JoinPoint } from './join-point.js';

export function wrapLambda(work: ClassWork, point: JoinPoint): void {
  const { hierarchy } = work.context;
  const { host, site } = point.match.lambda!;
  const { captured, instantiated, serializable } = site.lambda!;
  if (serializable) giveUp(point.advices, SERIALIZABLE_LAMBDA);
  const signature = signatureOf(instantiated);
  const parameters = parametersOf([...captured, ...signature.parameters]);
  const scope = {
    ...scopeOf(
      work,
      point,
      parameters,
      { target: null, args: parameters.slice(captured.length), result: 'kept' },
      signature.returns,
    ),
    declaration: undefined,
  };
  const steps = stack(work, point.advices, scope);
  if (steps.length === 0) return;

  const others = work.redirects.get(host) ?? [];
  const wrapped = others.find(({ at }) => at === site.at);
  const { dispatch, target }: Invocation = wrapped ? { dispatch: 'static', target: wrapped.helper } : site;
  const makes = target.name === '<init>';
  const types = incomingTypes(target.owner, { ...target, access: dispatch === 'static' || makes ? Access.static : 0 });
  // What is captured has the right type already, and a cast of the receiver could lose its access to protected methods.
  const args = parameters.map((parameter, index) =>
    index < captured.length ? parameter : adapt(parameter, types[index]!, hierarchy),
  );
  const value: Value = makes
    ? { kind: 'new', type: typeOfClass(target.owner), target, args }
    : invoke(dispatch, target, args);
  const helper = work.builder.helper(
    'lambda',
    { parameters, returns: scope.returns, line: host.lineAt(site.at) },
    steps,
    adapt(value, signature.returns, hierarchy),
  );
  work.redirects.set(host, [...others.filter((each) => each !== wrapped), { at: site.at, helper, passesThis: false }]);
}
