import { CheckError } from '../core/errors.js';
import { type Stencil, symbolRecord } from './definition.js';
import { type Pair, type Program, type StencilDType, triple } from './ir/ir.js';
import { writtenBy } from './ir/walk.js';
import { Builder } from './language/builder.js';
import { Expr } from './language/expr.js';
import { FieldAccess } from './language/field.js';
import { Recording } from './language/recording.js';
import { scalar } from './language/value.js';
import { inferExtents } from './passes/extents.js';
import { sweepsOf } from './passes/intervals.js';
import { inferLevels } from './passes/levels.js';
import { checkRaces } from './passes/races.js';
import { assignTypes } from './passes/types.js';
import { checkWrittenFirst } from './passes/written-first.js';
import { axisFlags, geometryOf, symbolsOf } from './symbols.js';

/** All that must be settled before a definition can be traced. */
export interface Choices {
  readonly name: string;
  readonly axes: string;
  /** Of each field and parameter. */
  readonly dtypes: ReadonlyMap<string, StencilDType>;
  readonly globals: ReadonlyMap<string, unknown>;
}

function trace(stencil: Stencil, { name: where, axes, dtypes, globals }: Choices): Recording {
  const { symbols } = stencil;
  const fields = symbolsOf(symbols, 'field').map(([name, symbol]) => ({
    ...geometryOf(where, name, symbol, axes),
    name,
    temporary: false,
    dtype: dtypes.get(name)!,
  }));
  const parameters = symbolsOf(symbols, 'parameter').map(([name]) => ({ name, dtype: dtypes.get(name)! }));
  const recording = new Recording(axisFlags(axes), [...fields], parameters);
  const values = new Map(globals);
  fields.forEach(({ name }, field) => values.set(name, new FieldAccess(recording, { field, offset: [0, 0, 0] })));
  parameters.forEach(({ name }, index) =>
    values.set(name, new Expr(recording, () => scalar({ kind: 'parameter', index }))),
  );
  recording.within('A definition', {}, () =>
    stencil.definition(symbolRecord('definition', symbols, values), new Builder(recording)),
  );
  return recording;
}

export const writesArgument = (program: Program): boolean =>
  [...writtenBy(program)].some((field) => !program.fields[field]!.temporary);

/** `programs` are those of one definition. Some choices of globals may switch it off, but not all. */
export function checkWritesSomething(programs: readonly Program[]): void {
  if (programs.some(writesArgument)) return;
  throw new CheckError(
    `${programs[0]!.name}: the definition writes no argument field, so there is nothing to check. Call set() on one.`,
  );
}

const PASSES = [checkRaces, inferExtents, inferLevels, checkWrittenFirst];

/** Traces a definition, and checks and completes what it says. */
export function build(stencil: Stencil, choices: Choices): Program {
  const recording = trace(stencil, choices);
  const { sweeps: traced, minLevels } = sweepsOf(recording);
  const { sweeps, dtypes } = assignTypes(recording, traced);
  const halo = triple((): Pair => [0, 0]);
  const program: Program = {
    name: choices.name,
    axes: recording.axes,
    fields: recording.fields.map((field, n) => ({ ...field, dataDims: field.dataDims ?? [], dtype: dtypes[n]!, halo })),
    parameters: recording.parameters,
    globals: choices.globals,
    sweeps,
    minDomain: [1, 1, minLevels],
  };
  return PASSES.reduce((current, pass) => pass(current), program);
}
