// Builds a kernel's cases. The order and meaning of the choices are those of stored tokens, and must not change.
import { firstValid } from '../../core/gen.js';
import { Random } from '../../core/random.js';
import type { Buildable, Source } from '../../core/source.js';
import type { NamedValues } from '../../launch/layout/fields.js';
import { NAN_POISON, type Poison, POISONS } from '../../launch/poison.js';
import { DTYPES } from '../../tensor/dtype.js';
import type { Bindings } from '../bind/bindings.js';
import type { KernelSpec } from '../spec.js';
import { WHERE } from '../user-code.js';
import { type Arg, type Case, completeSides, describeCase, type Described, type Sides } from './describe.js';
import { InputMaker } from './inputs.js';
import { SideDrawer } from './sides.js';
import { sizeHintsOf } from './size-hints.js';

/** It is drawn with the case, so that it shrinks and replays, but it is no input, so reports leave it out. */
const poisons = new WeakMap<Case, Poison>();

/** An explicit example has none drawn. */
export const poisonOf = (kernelCase: Case): Poison => poisons.get(kernelCase) ?? NAN_POISON;

/** NaN spreads through any arithmetic. The others are for comparisons, which drop it. */
const POISON_WEIGHTS = [3, 1, 1, 1];

/** Some values for the parameters, the same in every run. */
export const someParameters = ({ parameters }: KernelSpec) =>
  parameters && firstValid(parameters, (attempt) => new Random(attempt)).value;

/** Rounds each parameter as its uniform will, so that the reference and the kernel get the same numbers. */
function rounder(bindings: Bindings): (parameters: NamedValues) => NamedValues {
  const formats = new Map(
    bindings
      .namedFields()
      .flatMap(({ names, lanes: [lane] }) => names.map((name) => [name, lane && DTYPES[lane.dtype].format] as const)),
  );
  const round = (name: string, value: unknown): unknown => {
    if (Array.isArray(value)) return value.map((item) => round(name, item));
    return typeof value === 'number' ? (formats.get(name)?.round(value) ?? value) : value;
  };
  return (parameters) =>
    Object.fromEntries(Object.entries(parameters).map(([name, value]) => [name, round(name, value)]));
}

/** The cases shrink toward small sides and few non-zero cells. */
export class CaseBuilder implements Buildable<Case> {
  readonly label = WHERE;
  private readonly makers: readonly InputMaker[];
  private readonly drawer: SideDrawer;
  private readonly round: (parameters: NamedValues) => NamedValues;

  constructor(
    private readonly spec: KernelSpec,
    bindings: Bindings,
  ) {
    const thresholds = bindings.stores.uses.flatMap(({ entry }) => entry.usage?.thresholds ?? []);
    this.makers = spec.inputs.flatMap((input, i) =>
      bindings.inputs.slice(i, i + 1).map((argument) => new InputMaker(input, argument, i, thresholds)),
    );
    this.drawer = new SideDrawer(spec, sizeHintsOf(spec, bindings, someParameters(spec)));
    this.round = rounder(bindings);
  }

  /** Generators of the cases that are too large to draw often, and too telling to leave to chance. */
  get landmarks(): Buildable<Case>[] {
    const { pastFold } = this.drawer;
    return pastFold ? [{ label: WHERE, build: (source) => this.build(source, pastFold) }] : [];
  }

  get notes(): readonly string[] {
    return this.drawer.notes;
  }

  private drawArgs(source: Source, described: Described): Arg[] {
    const args = this.makers.map((maker) => (maker.isComputed ? undefined : maker.draw(source, described)));
    // The span keeps a later input's choices in place, however many the user's function makes for this one.
    for (const [i, maker] of this.makers.entries())
      args[i] ??= source.span('input', () => maker.compute(source, described, args));
    return args.filter((arg) => arg !== undefined);
  }

  build(source: Source, sides?: Sides): Case {
    const { spec } = this;
    const { parameters, inputs, outputs, dims } = source.retry('shapes', () => {
      const drawn = this.drawer.draw(source, sides);
      const parameters = spec.parameters && this.round(source.draw(spec.parameters));
      return { parameters, ...spec.shapes.draw(source, () => completeSides(spec, drawn, parameters)) };
    });
    const known = { dims, ...(parameters && { parameters }) };
    const needsValues = spec.inputs.some(({ make, elements }) => make ?? typeof elements === 'function');
    const described = needsValues ? describeCase(spec, known, inputs) : { values: dims, shapes: { inputs, outputs } };
    const built = { ...known, args: this.drawArgs(source, described) };
    poisons.set(built, source.pick(POISONS, POISON_WEIGHTS));
    // Tokens of format version 1 end with two more choices, of how to run the case. They no longer mean anything.
    for (let i = 0; i < 2; i++) source.integer(0, 1, { sample: () => 0 });
    return built;
  }
}
