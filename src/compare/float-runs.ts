// What the comparer asks of the simulator.
import type { Entries } from '../tensor/dtype.js';
import { FLOAT32, type FloatFormat } from '../tensor/float-format.js';
import type { ShaderSource, Span } from '../wgsl/source.js';

/**
 * A way to run a shader again, other than with plain rounding, to learn what rounding does to its results.
 *
 * - `wide`: in float64, with exact built-ins and with constants as they were written.
 * - `moved`: wide, with each float input and each inexact constant moved by `movedStep` of itself. Its distance from
 *   the wide run is the function's own conditioning, which no way of writing the shader can avoid.
 *   With `stir`, the moves are larger, and of random sizes.
 * - `shaken`: each inexact result is rounded up or down. If `loose`, division and built-ins are also as wrong as
 *   WGSL allows. With `trace`, the simulation also finds the line that loses the most digits.
 */
export type FloatRun =
  | { readonly kind: 'wide' }
  | { readonly kind: 'moved'; readonly pattern: number; readonly stir?: Stir }
  | { readonly kind: 'shaken'; readonly pattern: number; readonly loose: boolean; readonly trace?: boolean };

export interface Stir {
  /** Each value moves by between half and all of this share of itself. */
  readonly step: number;
  /** Whether each result that its type cannot hold moves too. */
  readonly movesResults: boolean;
}

/**
 * The first patterns move every value the same way, and each later one picks directions at random from a fixed seed.
 * They come in pairs: an odd pattern is the opposite of the even one before it.
 */
export const PATTERNS = { up: 0, down: 1, outward: 2, inward: 3, firstRandom: 4 } as const;

export const TRACED_RUN: FloatRun = { kind: 'shaken', pattern: PATTERNS.firstRandom, loose: false, trace: true };

/** 16 roundings of f32, so that the move shows clearly in an f32 result. Of f16, 4 are enough. */
export const movedStep = (precision: FloatFormat) => precision.epsilon * (precision === FLOAT32 ? 8 : 2);

/**
 * An operation that magnifies errors less than this is not where digits are lost: they just add up. One that comes near
 * to jumping counts as just this much, since many a jump does no harm.
 */
export const LEAST_LOSS = 64;

/** The operation at which a shader loses the most digits. */
export interface Loss {
  readonly source: ShaderSource;
  readonly span: Span;
  readonly how: 'overflows' | 'magnifies' | 'jumps';
  /** How many times it magnifies an error, typically. */
  readonly factor: number;
}

/** What one run of a case on the simulator gave. */
export interface SimulatedRun {
  /** Each result, as flat data. */
  readonly results: readonly Entries[];
  readonly simulation: {
    readonly isComplete: boolean;
    readonly precision: FloatFormat;
    readonly callsCoarseBuiltin: boolean;
    readonly worstLoss: Loss | undefined;
  };
}

/** Runs a case on the simulator, with plain rounding if `floats` is undefined. Undefined if that cannot be done. */
export type Rerun = (floats: FloatRun | undefined) => SimulatedRun | undefined | Promise<SimulatedRun | undefined>;
