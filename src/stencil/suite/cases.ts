// The generator of a suite's cases: a domain, each field's padding and values, and the parameters.
import { Gen } from '../../core/gen.js';
import { memo } from '../../core/memo.js';
import { show } from '../../core/options.js';
import type { Random } from '../../core/random.js';
import type { BigDType } from '../../tensor/dtype.js';
import { checkShape } from '../../tensor/shape.js';
import type { Tolerance } from '../../compare/tolerance.js';
import { present, spread, type StencilInputs } from '../call.js';
import { dtypeOf } from '../dtype-groups.js';
import { axisFlags } from '../geometry.js';
import type { StencilDType } from '../ir/dtypes.js';
import { cellsOver } from '../ir/grid.js';
import { AXES, type Pair, type Program, type Triple, triple } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { geometryOf, rangeOf, symbolsOf } from '../symbols.js';
import { type Input, Planter } from './planting.js';
import { fieldDrawer, parameterDrawer } from './values.js';
import type { Variant } from './variants.js';

/** What a stencil suite generates for one case, and reports for a failure. `D` must name any 64-bit integer dtype. */
export interface StencilCase<D extends StencilDType = Exclude<StencilDType, BigDType>> extends StencilInputs<D> {
  /** The values of the globals that have a range. Absent if there are none. */
  readonly globals?: Readonly<Record<string, number>>;
}

export type AnyStencilCase = StencilCase<StencilDType>;

export interface CaseOptions {
  readonly domainRange: readonly Pair[];
  readonly padding: number;
  readonly tolerance: Tolerance;
}

/** Faults gather at the least and the greatest sides, which a uniform draw seldom gives. */
const sideBetween = (min: number, max: number) => (random: Random) =>
  random.chance(0.15) ? random.pick([min, max]) : random.integer(min, max);

function inputsOf({ stencil: { symbols }, dtypes }: Variant): Input[] {
  return [...symbolsOf(symbols, 'field'), ...symbolsOf(symbols, 'parameter')].map(([name, symbol]) => {
    const dtype = dtypeOf(dtypes, name);
    const isParameter = symbol.kind === 'parameter';
    return {
      name,
      dtype,
      range: rangeOf(symbol, dtype),
      isParameter,
      isFree: !(isParameter ? symbol.oneOf : symbol.values),
    };
  });
}

function fieldsOf(where: string, { stencil: { symbols }, axes, dtypes }: Variant) {
  return symbolsOf(symbols, 'field').map(([name, symbol]) => {
    const geometry = geometryOf(where, symbols, name, axes);
    const shapeFor = (domain: Triple, margins: Triple<Pair>) => [
      ...present(geometry.axes, AXES).map(
        (axis) => margins[axis][0] + cellsOver(geometry, axis, domain[axis]) + margins[axis][1],
      ),
      ...geometry.dataDims,
    ];
    const draw = fieldDrawer(where, name, dtypeOf(dtypes, name), symbol);
    // Fields that share a shape have the same `model`.
    return { ...geometry, name, model: symbol.sameShapeAs ?? name, shapeFor, draw };
  });
}

/** The generator of a variant's cases. They shrink toward the smallest domain, no padding, and zeros. */
export function casesOf(
  where: string,
  variant: Variant,
  { domainRange, padding, tolerance }: CaseOptions,
  needsTight?: (program: Program, field: string) => boolean,
): Gen<AnyStencilCase> {
  const { stencil, dtypes, draws } = variant;
  const fields = fieldsOf(where, variant);
  const largest = spread(
    axisFlags(variant.axes),
    domainRange.map(([, max]) => max + 2 * padding),
    1,
  );
  for (const { name, halo, shapeFor } of fields) checkShape(`${where}: field ${show(name)}`, shapeFor(largest, halo));
  const parameters = symbolsOf(stencil.symbols, 'parameter').map(
    ([name, symbol]) => [name, parameterDrawer(where, name, dtypeOf(dtypes, name), symbol)] as const,
  );
  const planters = new Map<Program, Planter>();

  return new Gen('stencil case', (source) => {
    const globals = draws.length > 1 ? source.pick(draws) : undefined;
    const program = variant.program(globals);
    const sides = present(program.axes, program.minDomain).map((needed, n) => {
      const [least, max] = itemAt(domainRange, n);
      const min = Math.max(needed, least);
      return source.integer(min, max, { sample: sideBetween(min, max) });
    });
    const domain = spread(program.axes, sides, 1);
    const marginsByModel = new Map<string, Triple<Pair>>();
    const drawMargins = ({ model, axes, halo }: (typeof fields)[number]) => {
      const sharing = fields.filter((other) => other.model === model);
      const most = sharing.some(({ name }) => needsTight?.(program, name)) ? 0 : padding;
      return triple((axis): Pair => {
        const isPadded = axes[axis] && sharing.every(({ edges }) => edges[axis] === undefined);
        const padded = (width: number) => width + (isPadded ? source.integer(0, most) : 0);
        return [padded(halo[axis][0]), padded(halo[axis][1])];
      });
    };
    const placed = fields.map((field) =>
      source.span('field', () => {
        const margins = memo(marginsByModel, field.model, () => drawMargins(field));
        const origin = present(field.axes, margins).map(([before]) => before);
        const context = { origin: [...origin], domain: [...sides] };
        return { name: field.name, origin, tensor: field.draw(source, field.shapeFor(domain, margins), context) };
      }),
    );
    const drawn = {
      fields: Object.fromEntries(placed.map(({ name, tensor }) => [name, tensor])),
      parameters: Object.fromEntries(parameters.map(([name, draw]) => [name, draw(source)])),
    };
    // An explicit tolerance knows nothing of a decision that rounding may turn, so it gets no values next to one.
    const planter = tolerance === 'auto' && memo(planters, program, () => new Planter(program, inputsOf(variant)));
    return {
      domain: sides,
      origin: Object.fromEntries(placed.map(({ name, origin }) => [name, origin])),
      ...(planter ? planter.plant(source, drawn) : drawn),
      ...(globals && { globals }),
    };
  });
}
