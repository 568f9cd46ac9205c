import { Gen } from '../../core/gen.js';
import { show } from '../../core/options.js';
import type { Random } from '../../core/random.js';
import type { Source } from '../../core/source.js';
import { toScalar } from '../../tensor/dtype.js';
import { TensorMaker } from '../../tensor/recipe/draw.js';
import { checkShape } from '../../tensor/shape.js';
import { present, spread, type StencilInputs } from '../call.js';
import { AXES, type Pair, type Program, type StencilDType, triple } from '../ir/ir.js';
import { axisFlags, geometryOf, type ParameterSymbol, symbolsOf } from '../symbols.js';
import type { Variant } from './variants.js';

/** What a stencil suite generates for one case, and reports for a failure. */
export interface StencilCase extends StencilInputs {
  /** The values of the globals that have a range. Absent if there are none. */
  readonly globals?: Readonly<Record<string, number>>;
}

export interface Geometry {
  readonly domainRange: readonly Pair[];
  readonly padding: number;
}

export const rangeOf = (inRange: Pair | undefined, dtype: StencilDType): Pair =>
  inRange ?? (dtype === 'bool' ? [0, 1] : [dtype === 'uint32' ? 0 : -10, 10]);

function makerFor(
  where: string,
  name: string,
  dtype: StencilDType,
  inRange: Pair | undefined,
): TensorMaker<StencilDType> {
  const [min, max] = rangeOf(inRange, dtype);
  // A range of one value means that value, as the dtype holds it.
  const only = min === max && dtype === 'float32' ? Math.fround(min) : undefined;
  return new TensorMaker(`${where}: inRange of ${show(name)}`, dtype, { min: only ?? min, max: only ?? max });
}

function parameterMaker(where: string, name: string, dtype: StencilDType, { inRange, oneOf }: ParameterSymbol) {
  if (!oneOf) {
    const maker = makerFor(where, name, dtype, inRange);
    return (source: Source) => maker.draw(source, []).data[0]!;
  }
  const unfit = oneOf.find((value) => toScalar(dtype, value) === undefined);
  if (unfit === undefined) return (source: Source) => source.pick(oneOf);
  throw new RangeError(
    `${where}: ${dtype} cannot hold ${unfit}, a value of ${show(name)}. Put it in another dtype group.`,
  );
}

/** Faults gather at the least and the greatest sides, which a uniform draw seldom gives. */
const sideBetween = (min: number, max: number) => (random: Random) =>
  random.chance(0.15) ? random.pick([min, max]) : random.integer(min, max);

/** The generator of a variant's cases. They shrink toward the smallest domain, no padding, and zeros. */
export function casesOf(
  where: string,
  variant: Variant,
  { domainRange, padding }: Geometry,
  needsTight?: (program: Program, field: string) => boolean,
): Gen<StencilCase> {
  const { stencil, dtypes, draws } = variant;
  const fields = symbolsOf(stencil.symbols, 'field').map(([name, symbol]) => ({
    ...geometryOf(where, name, symbol, variant.axes),
    name,
    maker: makerFor(where, name, dtypes.get(name)!, symbol.inRange),
  }));
  const largest = spread(
    axisFlags(variant.axes),
    domainRange.map(([, max]) => max + 2 * padding),
    1,
  );
  for (const { name, axes, halo, dataDims } of fields) {
    const sides = present(axes, AXES).map((axis) => halo[axis][0] + largest[axis] + halo[axis][1]);
    checkShape(`${where}: field ${show(name)}`, [...sides, ...dataDims]);
  }
  const parameters = symbolsOf(stencil.symbols, 'parameter').map(
    ([name, symbol]) => [name, parameterMaker(where, name, dtypes.get(name)!, symbol)] as const,
  );

  return new Gen('stencil case', (source) => {
    const globals = draws.length > 1 ? source.pick(draws) : undefined;
    const program = variant.program(globals);
    const sides = present(program.axes, program.minDomain).map((needed, n) => {
      const [min, max] = [Math.max(needed, domainRange[n]![0]), domainRange[n]![1]];
      return source.integer(min, max, { sample: sideBetween(min, max) });
    });
    const domain = spread(program.axes, sides, 1);
    const placed = fields.map(({ name, axes, halo, dataDims, maker }) =>
      source.span('field', () => {
        const most = needsTight?.(program, name) ? 0 : padding;
        const margins = triple((axis) => halo[axis].map((width) => width + (axes[axis] ? source.integer(0, most) : 0)));
        const shape = present(axes, AXES).map((axis) => margins[axis][0]! + domain[axis] + margins[axis][1]!);
        const tensor = maker.draw(source, [...shape, ...dataDims]);
        return { name, tensor, origin: present(axes, margins).map(([before]) => before!) };
      }),
    );
    return {
      domain: sides,
      origin: Object.fromEntries(placed.map(({ name, origin }) => [name, origin])),
      fields: Object.fromEntries(placed.map(({ name, tensor }) => [name, tensor])),
      parameters: Object.fromEntries(parameters.map(([name, draw]) => [name, draw(source)])),
      ...(globals && { globals }),
    };
  });
}
