// Checks a signature and the options that bound its sides, for `kernelCheck` and `kernelArgs`.
import { checkInteger, checkOneOf, isPlainObject } from '../core/options.js';
import type { NamedValues } from '../launch/layout/fields.js';
import { type GufuncShapeOptions, type SideBound, SignatureShapes } from '../tensor/gufunc/shapes.js';
import { parseSignature, type Signature } from '../tensor/gufunc/signature.js';
import { MAX_ELEMENTS } from '../tensor/shape.js';
import type { Sized } from './spec-tensors.js';

export interface SideSpec {
  readonly signature: Signature;
  /** A side that the user did not bound has `MAX_ELEMENTS` for its maximum. */
  readonly shapes: SignatureShapes;
  readonly multiples: ReadonlyMap<string, number>;
  readonly budget: number;
  readonly budgetIsGiven: boolean;
}

/** With the values from which some sides may follow. */
export interface ValueSpec extends SideSpec {
  readonly derived: Readonly<Record<string, Sized<unknown>>>;
  readonly constants: NamedValues;
}

/** NumPy's grammar wants an input, but a kernel that paints or fills has none, as in `'->(h,w,4)'`. */
function signatureOf(where: string, text: unknown): Signature {
  if (typeof text !== 'string' || !text.trimStart().startsWith('->')) return parseSignature(where, text);
  return { ...parseSignature(where, `()${text}`), inputs: [] };
}

/** A bound for every dimension, so that those which a record leaves out get this check's default. */
function withDefault({ names }: Signature, bound: SideBound | undefined, fallback: number): SideBound {
  if (bound !== undefined && !isPlainObject(bound)) return bound;
  return { ...Object.fromEntries(names.map((name) => [name, fallback])), ...bound };
}

function shapesOf(where: string, signature: Signature, options: GufuncShapeOptions): SignatureShapes {
  const { minSide, maxSide } = options;
  const minSideExtra = options.minSideExtra ?? (typeof minSide === 'number' || !options.maxDimsExtra ? undefined : 1);
  const bounds = {
    minSide: withDefault(signature, minSide, 1),
    maxSide: withDefault(signature, maxSide, MAX_ELEMENTS),
  };
  return new SignatureShapes(where, signature, { ...options, ...bounds, minSideExtra });
}

function multiplesOf(where: string, { names }: Signature, option: SideBound = {}): Map<string, number> {
  const entries = isPlainObject(option) ? Object.entries(option) : names.map((name) => [name, option] as const);
  return new Map(
    entries.map(([name, step]) => [
      checkOneOf(where, 'dimension in multipleOf:', name, names),
      checkInteger(where, 'multipleOf', step, 1),
    ]),
  );
}

export function checkSides(
  where: string,
  text: unknown,
  options: GufuncShapeOptions & { readonly multipleOf?: SideBound; readonly budget?: number },
): SideSpec {
  const signature = signatureOf(where, text);
  return {
    signature,
    shapes: shapesOf(where, signature, options),
    multiples: multiplesOf(where, signature, options.multipleOf),
    budget: checkInteger(where, 'budget', options.budget ?? 250_000, 4, MAX_ELEMENTS),
    budgetIsGiven: options.budget !== undefined,
  };
}
