import type { FloatFormat } from '../../tensor/float-format.js';
import type { Estimate } from '../black-box/estimate.js';
import type { Doubt, Values } from '../doubt.js';

/** What some elements are accused of, and what could excuse them. */
export interface Charge {
  /** An infinite one has no excuse. */
  readonly error: Values;
  /** The error that needs no excuse. */
  readonly slack: Values;
  /** The coarsest type that is rounded to on the way. */
  readonly precision: FloatFormat;
  /** An element may also be off by what a move of the inputs by this share of themselves does to it. */
  readonly excusingStep: number;
  /** Gives a black-box estimate, before any probe. */
  readonly estimate: (doubt: Doubt) => Estimate;
  /** Whether an estimate's allowance counts. A jump that the reference shows always does. */
  readonly allows: (estimate: Estimate) => boolean;
  /** For WGSL. */
  readonly shader?: {
    /** The slope that the shader's own rounding has shown, where that is an excuse. */
    readonly slope?: Values;
    /** Gives each element's change in a stirred run. An odd one is the opposite of the even one before it. */
    readonly changes: (run: number, step: number) => Promise<Values>;
  };
}

/** The error that an element may have, or undefined if it is not wrong. */
export type Conviction = (doubt: Doubt) => number | undefined;
