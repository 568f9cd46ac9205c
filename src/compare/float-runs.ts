/**
 * A way to run a shader again, other than with plain rounding, to learn what rounding does to its results.
 *
 * - `wide`: in float64, with exact built-ins and with constants as they were written.
 * - `moved`: wide, with each float input and each inexact constant moved by about one rounding. Its distance from the
 *   wide run is the function's own conditioning, which no way of writing the shader can avoid.
 * - `shaken`: each inexact result is rounded up or down. If `loose`, division and built-ins are also as wrong as
 *   WGSL allows. With `trace`, the simulation also finds the line that loses the most digits.
 */
export type FloatRun =
  | { readonly kind: 'wide' }
  | { readonly kind: 'moved'; readonly pattern: number }
  | { readonly kind: 'shaken'; readonly pattern: number; readonly loose: boolean; readonly trace?: boolean };

/** The first patterns move every value the same way. Each later one is the seed of random directions. */
export const PATTERNS = { up: 0, down: 1, outward: 2, inward: 3, firstRandom: 4 } as const;
