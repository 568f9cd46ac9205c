// `compileStencil`: one variant of a stencil, to run or to print outside a suite.
import { type Backend, checkBackend } from '../backend/backend.js';
import { cpu } from '../backend/cpu.js';
import { Verdicts } from '../check/verdicts.js';
import { CheckError } from '../core/errors.js';
import { checkOneOf, checkOptions, show } from '../core/options.js';
import { itemAt } from '../core/present.js';
import { type AnyTensor, type HostTensor, wrap } from '../tensor/host-tensor.js';
import { build, checkWritesSomething } from './build.js';
import { argumentsOf, makeCall, own, placeArgument, present, type StencilInputs } from './call.js';
import { axesOf, type Stencil } from './definition.js';
import { dtypeChoices, type StencilDTypes } from './dtype-groups.js';
import { type Pair, type Program, triple } from './ir/ir.js';
import { needsVetting } from './ir/walk.js';
import { Reference } from './reference/reference.js';
import { type FieldSymbol, type GlobalSymbol, type ParameterSymbol, type Symbols, symbolsOf } from './symbols.js';
import { type Language, LANGUAGES, obstacleTo, targetFor, TARGETS } from './targets/index.js';

/** The names of the symbols of one kind. */
export type NamesOf<S extends Symbols, Kind> = { [Name in keyof S]: S[Name] extends Kind ? Name : never }[keyof S] &
  string;

export type GlobalValues<S extends Symbols> = {
  readonly [Name in NamesOf<S, GlobalSymbol>]: S[Name] extends GlobalSymbol<infer V> ? V : never;
};

export interface CompileOptions<S extends Symbols> {
  /** As in a suite, but with one dtype for each group. Default `'float32'`. */
  readonly dtypes?: StencilDTypes<keyof S & string>;
  /** The values of the globals. One that was declared with a single value may be left out. */
  readonly globals?: Partial<GlobalValues<S>>;
}

export interface RunOptions<S extends Symbols> {
  /** Default `cpu()`. */
  readonly on?: Backend;
  /** Default: the largest that all fields have room for. */
  readonly domain?: readonly number[];
  /** For each field, the indices of the domain's first cell. One may be negative, if the cells that the array
   * then lacks are never touched. Default: the widths of its halo. */
  readonly origin?: { readonly [Name in NamesOf<S, FieldSymbol>]?: readonly number[] };
}

type Fields<S extends Symbols> = Record<NamesOf<S, FieldSymbol>, HostTensor>;

/** A stencil for one choice of dtypes and globals. */
export interface CompiledStencil<S extends Symbols = Symbols> {
  /** For each field, the inferred widths before and after the domain on each of its axes. */
  readonly halos: Readonly<Record<NamesOf<S, FieldSymbol>, readonly Pair[]>>;
  /** The smallest sides that the intervals and regions allow. */
  readonly minDomain: readonly number[];
  /** The generated code. */
  source(language: Language): string;
  /** Gives every field as it is afterwards. The tensors that it is given do not change. */
  run(
    args: Readonly<
      Record<NamesOf<S, FieldSymbol>, AnyTensor> & Record<NamesOf<S, ParameterSymbol>, number | boolean | bigint>
    >,
    options?: RunOptions<S>,
  ): Promise<Fields<S>>;
}

const TIMEOUT_MS = 60_000;

function globalsFor(where: string, symbols: Symbols, given: Readonly<Record<string, unknown>>): Map<string, unknown> {
  const declared = symbolsOf(symbols, 'global');
  checkOptions(
    `${where}: globals`,
    given,
    declared.map(([name]) => name),
  );
  const valueOf = (name: string, { oneOf }: GlobalSymbol) => {
    if (own(given, name) !== undefined) return given[name];
    if (oneOf?.length === 1) return oneOf[0];
    throw new TypeError(`${where}: the global ${show(name)} has several values. Give one in \`globals\`.`);
  };
  return new Map(declared.map(([name, symbol]) => [name, valueOf(name, symbol)]));
}

function largestDomain(program: Program, inputs: Omit<StencilInputs, 'domain'>): number[] {
  const placed = argumentsOf(program).map((field) => ({ ...field, ...placeArgument(program.name, field, inputs) }));
  const sides = triple((axis) => {
    const rooms = placed
      .filter(({ axes }) => axes[axis])
      .map(({ sides, origin, halo, scale }) => {
        const cells = sides[axis] - origin[axis] - halo[axis][1];
        return Math.floor((cells * scale[axis].coarser) / scale[axis].finer);
      });
    // With no room at all, the check of the call says which field is too small.
    return rooms.length > 0 ? Math.max(1, Math.min(...rooms)) : program.minDomain[axis];
  });
  return present(program.axes, sides);
}

async function run(program: Program, args: Readonly<Record<string, unknown>>, options: RunOptions<Symbols>) {
  const where = program.name;
  const fields = argumentsOf(program);
  const names = fields.map(({ name }) => name);
  checkOptions(`${where}: the arguments`, args, [...names, ...program.parameters.map(({ name }) => name)]);
  checkOptions(where, options, ['on', 'domain', 'origin']);
  checkOptions(`${where}: origin`, options.origin ?? {}, names);
  const backend = checkBackend(where, 'on', options.on ?? cpu());
  const target = targetFor(where, backend);
  const obstacle = obstacleTo(target, backend.name, program);
  if (obstacle) throw new CheckError(`${where}: ${obstacle}. Run it on another backend.`);

  const inputs = { fields: args, parameters: args, origin: options.origin ?? {} } as Omit<StencilInputs, 'domain'>;
  const call = makeCall(program, { ...inputs, domain: options.domain ?? largestDomain(program, inputs) });
  if (needsVetting(program)) Reference.of(program).bounds(call);
  const session = await backend.open({ allowed: () => true, timeoutMs: TIMEOUT_MS });
  try {
    const arrays = await (await target.load(program, target.compile ? session : new Verdicts().guard(session)))(call);
    return Object.fromEntries(
      fields.map(({ name, dtype }, n) => [name, wrap(dtype, itemAt(call.tensors, n).shape, itemAt(arrays, n).slice())]),
    );
  } finally {
    await session.close();
  }
}

/**
 * Builds a stencil for use outside a suite. A definition that breaks a rule throws here. `dtypes` defaults to
 * `'float32'`, and `globals` may be left out if each has one value.
 *
 * @example
 * ```ts
 * import { hostTensor } from 'tensorcheck';
 * import { compileStencil, field } from 'tensorcheck/stencil';
 *
 * const scan = compileStencil({
 *   axes: 'K',
 *   symbols: { x: field() },
 *   definition: ({ x }, s) => s.forward(() => s.interval(1, null, () => x.set(x.add(x.at(-1))))),
 * });
 * const { x } = await scan.run({ x: hostTensor([1, 2, 3]) });
 * console.log(x.data, scan.source('wgsl'));
 * ```
 */
export function compileStencil<S extends Symbols>(
  stencil: Stencil<S>,
  options: CompileOptions<NoInfer<S>> = {},
): CompiledStencil<S> {
  const where = 'compileStencil';
  // A suite's options are a stencil too, so other keys are let pass.
  checkOptions(where, stencil, Object.keys(Object(stencil) as object));
  checkOptions(where, options, ['dtypes', 'globals']);
  const general = stencil as Stencil;
  const { domainRange } = stencil as { domainRange?: readonly unknown[] };
  const axes = axesOf(where, general, domainRange?.length);
  const [choice, ...others] = dtypeChoices(where, options.dtypes ?? 'float32', stencil.symbols);
  if (!choice || others.length > 0)
    throw new TypeError(`${where}: dtypes needs one dtype for each group, but got ${show(options.dtypes)}.`);
  const globals = globalsFor(where, stencil.symbols, options.globals ?? {});
  const program = build(general, { name: 'stencil', axes, dtypes: choice.dtypes, globals });
  checkWritesSomething([program]);
  return {
    halos: Object.fromEntries(argumentsOf(program).map(({ name, axes, halo }) => [name, present(axes, halo)])) as never,
    minDomain: present(program.axes, program.minDomain),
    source(language) {
      const target = TARGETS[checkOneOf('source', 'language', language, LANGUAGES)];
      const obstacle = obstacleTo(target, language, program);
      if (obstacle) throw new CheckError(`source: ${obstacle}. Compile the stencil with other dtypes.`);
      return target.source(program);
    },
    run: (args, runOptions = {}) => run(program, args, runOptions) as Promise<never>,
  };
}
