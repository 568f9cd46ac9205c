// From a definition to a checked program: it is traced, typed, and put through the passes in turn.
import { CheckError } from '../core/errors.js';
import { type Stencil, symbolRecord } from './definition.js';
import { dtypeOf } from './dtype-groups.js';
import { axisFlags } from './geometry.js';
import type { StencilDType } from './ir/dtypes.js';
import { type Pair, type Program, triple } from './ir/ir.js';
import { itemAt } from '../core/present.js';
import { fieldOf, writtenBy } from './ir/walk.js';
import { Builder } from './language/builder.js';
import { Expr } from './language/expr.js';
import { FieldAccess } from './language/field.js';
import { Recording } from './language/recording.js';
import type { Usage } from './language/uses.js';
import { scalar } from './language/value.js';
import { inferExtents } from './passes/extents.js';
import { sweepsOf } from './passes/intervals.js';
import { inferLevels } from './passes/levels.js';
import { placeReads } from './passes/positions.js';
import { checkControls, checkRaces } from './passes/races.js';
import { assignTypes } from './passes/types.js';
import { checkWrittenFirst } from './passes/written-first.js';
import { geometryOf, rangeOf, symbolsOf } from './symbols.js';

/** All that must be settled before a definition can be traced. */
export interface Choices {
  readonly name: string;
  readonly axes: string;
  /** Of each field and parameter. */
  readonly dtypes: ReadonlyMap<string, StencilDType>;
  readonly globals: ReadonlyMap<string, unknown>;
}

function trace(
  stencil: Stencil,
  { name: where, axes, dtypes, globals }: Choices,
): { recording: Recording; usage: Usage } {
  const { symbols } = stencil;
  const fields = symbolsOf(symbols, 'field').map(([name]) => ({
    ...geometryOf(where, symbols, name, axes),
    name,
    temporary: false,
    dtype: dtypeOf(dtypes, name),
  }));
  const parameters = symbolsOf(symbols, 'parameter').map(([name, symbol]) => {
    const dtype = dtypeOf(dtypes, name);
    return { name, dtype, declared: rangeOf(symbol, dtype) };
  });
  const recording = new Recording(axisFlags(axes), [...fields], parameters);
  const values = new Map(globals);
  fields.forEach(({ name }, field) => values.set(name, new FieldAccess(recording, { field, offset: [0, 0, 0] })));
  parameters.forEach(({ name }, index) =>
    values.set(name, new Expr(recording, () => scalar({ kind: 'parameter', index }))),
  );
  const record = new Proxy<object>(symbolRecord('definition', symbols, values), {
    get(target, name) {
      const value: unknown = Reflect.get(target, name);
      if (value instanceof Expr) recording.uses.tookSymbol(value, String(name));
      return value;
    },
  });
  const builder = new Builder(recording);
  recording.within('A definition', {}, () => stencil.definition(record as never, builder));
  return { recording, usage: recording.uses.close(builder) };
}

const usages = new WeakMap<Program, Usage>();

/** Whether the definition used each condition that it made, and each symbol that it took, in building this program. */
export const usageOf = (program: Program): Usage => usages.get(program) ?? new Map();

export const writesArgument = (program: Program): boolean =>
  [...writtenBy(program)].some((field) => !fieldOf(program, field).temporary);

/** `programs` are those of one definition. Some choices of globals may switch it off, but not all. */
export function checkWritesSomething(programs: readonly Program[]): void {
  if (programs.some(writesArgument)) return;
  throw new CheckError(
    `${itemAt(programs, 0).name}: the definition writes no argument field, so there is nothing to check. Call set() on one.`,
  );
}

/** The checks of `if` and `while` run again at the end, since edges can turn a read at offset zero into one elsewhere. */
const PASSES = [checkRaces, inferExtents, inferLevels, checkWrittenFirst, placeReads, checkControls];

/** Traces a definition, and checks and completes what it says. */
export function build(stencil: Stencil, choices: Choices): Program {
  const { recording, usage } = trace(stencil, choices);
  const { sweeps: traced, minLevels } = sweepsOf(recording);
  const { sweeps, dtypes } = assignTypes(recording, traced);
  const halo = triple((): Pair => [0, 0]);
  const program: Program = {
    name: choices.name,
    axes: recording.axes,
    fields: recording.fields.map((field, n) => ({
      ...field,
      dataDims: field.dataDims ?? [],
      dtype: itemAt(dtypes, n),
      halo,
      reach: halo,
    })),
    parameters: recording.parameters.map(({ name, dtype, declared }, n) => ({
      name,
      dtype,
      range: recording.bounding.has(n) ? declared : undefined,
    })),
    globals: choices.globals,
    sweeps,
    minDomain: [1, 1, minLevels],
  };
  const checked = PASSES.reduce((current, pass) => pass(current), program);
  usages.set(checked, usage);
  return checked;
}
