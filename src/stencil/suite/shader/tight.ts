// Which fields a hand-written shader takes to be just the domain and the halo. The answers decide which choices a case
// has, so they must not change for a shader that has stored cases.
import { type GivenStep, isTransfer, type ShaderOptions } from '../../../launch/bind/options.js';
import { fieldsOf } from '../../../launch/layout/fields.js';
import { ShaderModule } from '../../../launch/module.js';
import { readShader } from '../../../launch/shader-text.js';
import type { Variable } from '../../../wgsl/ir.js';
import { own } from '../../call.js';
import type { Matcher } from './matcher.js';

/** A case is drawn before its shader is compiled. What is wrong with the shader is for the compiler to say later. */
function declaredBy(wgsl: unknown, { program }: Matcher): readonly Variable[] {
  try {
    const text: unknown = typeof wgsl === 'function' ? wgsl(Object.fromEntries(program.globals)) : wgsl;
    return new ShaderModule(readShader('wgsl', text)).resources;
  } catch {
    return [];
  }
}

const asksForOrigin = (variables: readonly Variable[], field: string) =>
  variables.flatMap(fieldsOf).some(({ name }) => name === `${field}_origin`);

/** The fields that a shader's variables bind, and whose origins they do not ask for. */
export function boundWithoutOrigin(
  variables: readonly Variable[],
  renames: Readonly<Record<string, string>> | undefined,
  matcher: Matcher,
): string[] {
  const bound = variables.flatMap((variable) =>
    matcher.occupants(own(renames, variable.name) ?? matcher.usualName(variable), variable),
  );
  return matcher.fields.filter((name, n) => bound.some(({ field }) => field === n) && !asksForOrigin(variables, name));
}

/**
 * A pass that binds a field and does not ask for its origin cannot know of padding, and neither can a copy. Passes that
 * a function gives are not known yet, so the shader beside them speaks for them all.
 */
export function tightFields({ shader, passes }: ShaderOptions, matcher: Matcher): Set<string> {
  if (typeof passes === 'function') {
    const variables = declaredBy(shader, matcher);
    return new Set(matcher.fields.filter((name) => !asksForOrigin(variables, name)));
  }
  const namesIn = (step: GivenStep) =>
    isTransfer(step)
      ? Object.values(step)
      : boundWithoutOrigin(declaredBy(step.wgsl ?? shader, matcher), step.bindings, matcher);
  return new Set(passes.flatMap(namesIn));
}
