// Turns an entry point's IR into a JavaScript function that runs one invocation. The code keeps scalars in local
// variables and allocates nothing. It knows of hazards only as calls into ../run, where each check has a file.
import type { EntryPoint, Local, Variable } from '../../wgsl/ir.js';
import { NotSimulated } from '../../wgsl/source.js';
import { scalarCount } from '../../wgsl/types.js';
import type { Coverage } from '../coverage.js';
import type { Invocation } from '../run/invocation.js';
import type { Atom } from './code.js';
import type { Context } from './context.js';
import { writeExpression } from './expressions.js';
import { Functions } from './functions.js';
import { checkCalls } from './size-limits.js';
import { BodyWriter } from './statements.js';
import { Unit, type Variant } from './unit.js';
import { fitsInAtoms, FRAME, type Pointer, pointerAt, scalars } from './values.js';

export interface Compiled {
  readonly unit: Unit;
  /** Whether `main` is a generator, which yields the bits of `WAITS_FOR`. */
  readonly suspends: boolean;
  /** Points the code at an invocation's run and memory, until the next call. With none, it lets go of them. */
  readonly bind: (self?: Invocation) => void;
  readonly main: (self: Invocation) => Generator<number, void> | undefined;
}

const AXES = ['x', 'y', 'z'];

/** JavaScript for the scalars of a built-in input. */
function builtinInput({ unit, code }: Context, name: string | undefined): string[] {
  const { workgroupSize, source, main } = unit.entry;
  const globalId = AXES.map((axis, i) => `(self.group.${axis} * ${workgroupSize[i]} + self.${axis})`);
  const counts = AXES.map((_, i) => `${code.run}.grid.counts[${i}]`);
  const extents = counts.map((count, i) => `${count} * ${workgroupSize[i]}`);
  const lanes = `${code.run}.subgroupSize`;
  if (name?.includes('subgroup')) unit.traits.add('subgroupSize');
  const inputs: Record<string, string[]> = {
    local_invocation_id: AXES.map((axis) => `self.${axis}`),
    local_invocation_index: ['self.index'],
    global_invocation_id: globalId,
    global_invocation_index: [`${globalId[0]} + ${extents[0]} * (${globalId[1]} + ${extents[1]} * ${globalId[2]})`],
    workgroup_id: AXES.map((axis) => `self.group.${axis}`),
    workgroup_index: ['self.group.index'],
    num_workgroups: counts,
    subgroup_size: [lanes],
    subgroup_invocation_id: [`self.index % ${lanes}`],
    subgroup_id: [`self.index / ${lanes}`],
    num_subgroups: [`Math.ceil(${code.run}.grid.groupSize / ${lanes})`],
  };
  const input = inputs[name ?? ''];
  if (input) return input;
  throw NotSimulated.at(source, main.body[0]?.span ?? { start: 0, end: 0 }, `The built-in value ${name}`);
}

function bindInput(context: Context, parameter: Local): void {
  const { code, places } = context;
  const { type } = parameter;
  const fields = type.kind === 'struct' ? type.members : [parameter];
  const inputs = fields.flatMap(({ builtin }) => builtinInput(context, builtin));
  const atoms: Atom[] = inputs.map((input) => code.constant(`(${input}) | 0`));
  if (fitsInAtoms(type)) return void context.locals.set(parameter, scalars(atoms));
  const at = places.reserve(type);
  places.storeScalars(at, atoms);
  context.locals.set(parameter, { kind: 'stored', at });
}

function placeOf(variable: Variable, unit: Unit): Pointer {
  const { space, type } = variable;
  if (space === 'private') return pointerAt(FRAME, type, unit.reserve(scalarCount(type)));
  const end = type.kind === 'buffer' ? type.size?.toString() : undefined;
  return { ...pointerAt({ kind: 'region', variable }, type), end };
}

export function compile(entry: EntryPoint, variant: Variant, coverage: Coverage): Compiled {
  checkCalls(entry);
  const unit = new Unit(entry, variant, coverage);
  const variables = new Map(entry.variables.map((variable) => [variable, placeOf(variable, unit)]));
  const functions = new Functions(unit, variables);
  const context = functions.newContext(entry.main, 0);
  const { code, places } = context;

  if (context.keepsPath) code.hoisted('depth', '0');
  code.charging(() => {
    for (const [{ space, initializer, span }, place] of variables) {
      if (initializer) places.store(place, writeExpression(context, initializer), span);
      else if (space === 'private') places.clear(place);
    }
  });
  for (const parameter of entry.main.parameters) bindInput(context, parameter);
  new BodyWriter(context, () => code.line('return;')).block(entry.main.body);

  const suspends = functions.generators.has(entry.main);
  const definitions = functions.defineAll();
  const main = `function${suspends ? '*' : ''} main(self) {\n${String(code)}\n}`;
  const imports = unit.imports.map((_, i) => `const k${i} = imports[${i}];`);
  const bound = [...unit.bound];
  const text = [
    "'use strict';",
    'const { abs, fround, imul } = Math;',
    ...imports,
    ...bound.map(([name]) => `var ${name};`),
    `function bind(self) {\n${bound.map(([name, expression]) => `${name} = self && ${expression};`).join('\n')}\n}`,
    ...definitions,
    main,
    'return { bind, main };',
  ].join('\n');
  const link = new Function('imports', text) as (imports: readonly unknown[]) => Pick<Compiled, 'bind' | 'main'>;
  return { unit, suspends, ...link(unit.imports) };
}
