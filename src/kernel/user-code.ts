// Calls the functions among a check's options, so that what they get wrong is never put on the kernel.
import { errorsAt } from '../launch/bind/errors.js';
import { Scope } from '../launch/bind/scope.js';
import type { NamedValues } from '../launch/layout/fields.js';
import type { KernelShapes } from './options.js';

export const WHERE = 'kernelCheck';

const errors = errorsAt(WHERE);

export const { refusal, setupError, errorFrom, calling } = errors;

/** Every function among the options is given the case's values and shapes. */
export const scopeOf = ({ values, shapes }: { readonly values: NamedValues; readonly shapes: KernelShapes }) =>
  new Scope(errors, values, () => [values, shapes]);
