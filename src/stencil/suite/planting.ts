// Puts values from around a stencil's thresholds into some generated cases.
import type { Source } from '../../core/source.js';
import { toScalar } from '../../tensor/dtype.js';
import { type HostTensor, wrap } from '../../tensor/host-tensor.js';
import { TensorMaker } from '../../tensor/recipe/draw.js';
import type { Entries } from '../../tensor/dtype.js';
import type { StencilInputs } from '../call.js';
import { isFloat, type StencilDType } from '../ir/dtypes.js';
import type { Pair, Program } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import { neighboursOf, Thresholds, type Uniform } from './thresholds.js';

/** The share of cases that get such values. */
const SHARE = 0.25;

/** A range of so few whole numbers is covered by random data. */
const FEW = 32;

/** For each cell, a positive number picks a value to plant, and any other leaves the cell as it is. */
const PICKS = new TensorMaker('thresholds', 'int32', { min: -255, max: 255 });

export interface Input {
  readonly name: string;
  readonly dtype: StencilDType;
  readonly range: Pair;
  readonly isParameter: boolean;
  /** False if its values come from a list or a generator of the user's. */
  readonly isFree: boolean;
}

type Values = Pick<StencilInputs, 'fields' | 'parameters'>;

function withPicks(tensor: HostTensor<StencilDType>, picks: Int32Array, values: readonly number[]) {
  const { dtype, shape } = tensor;
  const data = tensor.data.slice();
  const entries: Entries = data;
  picks.forEach((pick, n) => {
    const value = pick > 0 ? toScalar(dtype, itemAt(values, (pick - 1) % values.length)) : undefined;
    if (value !== undefined) entries[n] = value;
  });
  return wrap(dtype, shape, data);
}

export class Planter {
  private readonly thresholds: Thresholds;
  /** The inputs that have a threshold. `fixed` are its values to plant, if no parameter moves them. */
  private readonly targets: readonly { readonly input: Input; readonly fixed?: readonly number[] }[];

  constructor(
    program: Program,
    private readonly inputs: readonly Input[],
  ) {
    this.thresholds = new Thresholds(program);
    const parametersAt = (share: number) => this.uniform(({ range: [low, high] }) => low + share * (high - low));
    this.targets = inputs
      .filter(({ isFree, dtype, range }) => isFree && (isFloat(dtype) || range[1] - range[0] > FEW))
      .flatMap((input) => {
        const first = this.valuesFor(input, parametersAt(0.4));
        const second = this.valuesFor(input, parametersAt(0.7));
        if (first.length + second.length === 0) return [];
        return [{ input, fixed: first.join() === second.join() ? first : undefined }];
      });
  }

  /** The other fields are taken at their simplest, which is what most cells of sparse data hold. */
  private uniform(valueOfParameter: (input: Input) => number): Uniform {
    const simplest = ({ range: [low, high] }: Input) => Math.max(low, Math.min(0, high));
    return new Map(this.inputs.map((input) => [input.name, (input.isParameter ? valueOfParameter : simplest)(input)]));
  }

  private valuesFor({ name, dtype, range }: Input, others: Uniform): number[] {
    return this.thresholds.of(name, range, others).flatMap((threshold) => neighboursOf(threshold, dtype, range));
  }

  /** Its choices must come last in a case. A stored case that lacks them then replays with nothing planted. */
  plant(source: Source, values: Values): Values {
    if (this.targets.length === 0 || !source.boolean(SHARE)) return values;
    const fields = new Map(Object.entries(values.fields));
    const parameters = new Map(Object.entries(values.parameters));
    const parametersFirst = this.targets.toSorted((a, b) => Number(b.input.isParameter) - Number(a.input.isParameter));
    for (const { input, fixed } of parametersFirst) {
      const tensor = fields.get(input.name);
      const picks = source.span('planted', () => PICKS.draw(source, tensor?.shape ?? []).data);
      const candidates =
        fixed ??
        this.valuesFor(
          input,
          this.uniform(({ name }) => Number(parameters.get(name))),
        );
      if (candidates.length === 0) continue;
      const pick = itemAt(picks, 0);
      if (tensor) fields.set(input.name, withPicks(tensor, picks, candidates));
      else if (pick > 0) parameters.set(input.name, itemAt(candidates, (pick - 1) % candidates.length));
    }
    return { fields: Object.fromEntries(fields), parameters: Object.fromEntries(parameters) };
  }
}
