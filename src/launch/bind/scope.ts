// One case as the binder sees it: its values by name, and what the user's functions are given in it.
import type { CheckError } from '../../core/errors.js';
import type { NamedValues } from '../layout/fields.js';
import type { SetupErrors } from './errors.js';

/** The options that may be functions of the case. */
export type CaseOption = 'wgsl' | 'passes' | 'workgroups' | 'scratch' | 'samplers';

export class Scope {
  /** `values` fill uniforms and overrides, and `shown` are those that an error quotes. */
  constructor(
    private readonly errors: SetupErrors,
    readonly values: NamedValues,
    private readonly argumentsOf: (option: CaseOption) => readonly unknown[],
    private readonly shown = values,
  ) {}

  /** An error that any case would give. */
  refusal(problem: string): CheckError {
    return this.errors.refusal(problem);
  }

  /** An error that this case has shown. */
  error(problem: string, options?: { ofCase: boolean }): CheckError {
    return this.errors.setupError(this.shown, problem, options);
  }

  /** Puts whatever `call` throws down to the option `name`. */
  calling<R>(name: string, call: () => R): R {
    return this.errors.calling(name, this.shown, call);
  }

  /** The value of an option in this case, whether the user gave the value or a function. */
  answer(option: CaseOption, given: unknown, name: string = option): unknown {
    if (typeof given !== 'function') return given;
    return this.calling(name, () => (given as (...args: unknown[]) => unknown)(...this.argumentsOf(option)));
  }
}
