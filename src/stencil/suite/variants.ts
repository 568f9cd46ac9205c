// A suite's variants: one for each choice of dtypes and of the enumerated globals.
import { memo } from '../../core/memo.js';
import { show } from '../../core/options.js';
import { build } from '../build.js';
import type { Stencil } from '../definition.js';
import { combinations, type DTypeChoice, dtypeOf } from '../dtype-groups.js';
import { isFloat, type StencilDType } from '../ir/dtypes.js';
import type { Pair, Program, Triple } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { geometryOf, rangeOf, symbolsOf } from '../symbols.js';

/** Each value of a global costs a compilation, so a range is stood for by this many. */
const SAMPLES = 8;

/** The two ends, and points between that are spread evenly and are no round numbers. `phase` sets globals apart. */
function samplesOf([low, high]: Pair, whole: boolean, phase: number): number[] {
  const shares = Array.from({ length: SAMPLES }, (_, n) =>
    n < 2 ? (n + phase) % 2 : (n * 0.618034 + phase * 0.414214) % 1,
  );
  const first = Math.ceil(low);
  const last = Math.floor(high);
  if (!whole || first > last) return shares.map((share) => (share === 1 ? high : low + share * (high - low)));
  return shares.map((share) => Math.min(last, first + Math.floor(share * (last - first + 1))));
}

/** One choice of dtypes and of the enumerated globals. Its programs are built once, and shared by all its tests. */
export class Variant {
  /** The values that the globals with a range take together: one empty record if there are none. */
  readonly draws: readonly Readonly<Record<string, number>>[];
  private readonly built = new Map<string, Program>();

  constructor(
    private readonly name: string,
    readonly stencil: Stencil,
    readonly axes: string,
    readonly label: string,
    readonly dtypes: ReadonlyMap<string, StencilDType>,
    private readonly enumerated: readonly (readonly [string, unknown])[],
    /** All the suite's variants, with this one. */
    readonly siblings: readonly Variant[],
  ) {
    const ranged = symbolsOf(stencil.symbols, 'global').flatMap(([name, { inRange }], n) =>
      inRange ? [{ name, samples: samplesOf(inRange, !isFloat(dtypes.get(name) ?? 'float64'), n) }] : [],
    );
    this.draws = Array.from({ length: ranged.length > 0 ? SAMPLES : 1 }, (_, n) =>
      Object.fromEntries(ranged.map(({ name, samples }) => [name, itemAt(samples, n)])),
    );
  }

  /** The dtypes of its fields and parameters. */
  get stored(): StencilDType[] {
    return [...this.dtypes].flatMap(([name, dtype]) =>
      /field|parameter/.test(this.stencil.symbols[name]?.kind ?? '') ? [dtype] : [],
    );
  }

  declaredHalo(field: string): Triple<Pair> {
    return geometryOf(this.name, this.stencil.symbols, field, this.axes).halo;
  }

  declaredRange(name: string): Pair {
    return rangeOf(this.stencil.symbols[name] ?? { kind: 'none' }, dtypeOf(this.dtypes, name));
  }

  program(drawn: Readonly<Record<string, number>> = itemAt(this.draws, 0)): Program {
    const { name, axes, dtypes } = this;
    return memo(this.built, JSON.stringify(drawn), () => {
      const globals = new Map([...this.enumerated, ...Object.entries({ ...this.draws[0], ...drawn })]);
      return build(this.stencil, { name, axes, dtypes, globals });
    });
  }

  get programs(): Program[] {
    return this.draws.map((drawn) => this.program(drawn));
  }
}

/** Titles must differ, since a saved failure and a replay belong to a title. */
function labelsOf(name: string, values: readonly unknown[]): string[] {
  const texts = values.map((value) =>
    typeof value === 'function' ? value.name || 'function' : show(value).slice(0, 40),
  );
  const distinct = new Set(texts).size === texts.length;
  return texts.map((text, n) => `${name} = ${text}${distinct ? '' : ` #${n + 1}`}`);
}

export function variantsOf(name: string, stencil: Stencil, axes: string, choices: readonly DTypeChoice[]): Variant[] {
  const globals = symbolsOf(stencil.symbols, 'global').flatMap(([global, { oneOf }]) => {
    const labels = oneOf && oneOf.length > 1 ? labelsOf(global, oneOf) : [];
    return oneOf ? [oneOf.map((value, n) => ({ entry: [global, value] as const, label: labels[n] ?? [] }))] : [];
  });
  const variants: Variant[] = [];
  for (const { label, dtypes } of choices) {
    for (const chosen of combinations(globals)) {
      const full = [label, ...chosen.flatMap((each) => each.label)].join(', ');
      const enumerated = chosen.map(({ entry }) => entry);
      variants.push(new Variant(name, stencil, axes, full, dtypes, enumerated, variants));
    }
  }
  return variants;
}
