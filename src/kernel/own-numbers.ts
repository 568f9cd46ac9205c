import type { Gpu } from '../backend/webgpu/gpu.js';
import { jitter } from '../compare/perturb.js';
import { Pipelines } from './compile.js';
import type { NamedValues } from './options.js';
import { type FloatSource, floatSourcesIn, scaleSources } from './wgsl/float-sources.js';
import type { Shader } from './wgsl/reflect.js';

const isFraction = (value: unknown): value is number => Number.isFinite(value) && !Number.isInteger(value);

/**
 * The floats that a kernel has besides its tensors: literals, conversions of indices, and fractions among its uniforms.
 * They are rounded too, and no change to the reference's inputs can show what that does to a result.
 */
export class OwnNumbers {
  private readonly sources: readonly FloatSource[];
  private readonly variants = new Map<string, Pipelines>();

  constructor(
    private readonly gpu: Gpu,
    private readonly shader: Shader,
  ) {
    this.sources = floatSourcesIn(shader.code);
  }

  /** The shader and a case's values with each such float moved by up to `step` of itself. Undefined if there is none. */
  moved(values: NamedValues, direction: number, step: number) {
    const fractions = Object.entries(values).filter((entry): entry is [string, number] => isFraction(entry[1]));
    const ones = new Float64Array(this.sources.length + fractions.length).fill(1);
    if (ones.length === 0) return undefined;
    const factors = ones.slice();
    jitter(direction, step)(ones, factors, 0);
    const key = `${direction} ${step}`;
    if (!this.variants.has(key)) {
      const code = scaleSources(this.shader.code, this.sources, factors);
      this.variants.set(key, new Pipelines(this.gpu, { ...this.shader, code }));
    }
    const scaled = fractions.map(([name, value], i) => [name, value * factors[this.sources.length + i]!] as const);
    return { pipelines: this.variants.get(key)!, values: { ...values, ...Object.fromEntries(scaled) } };
  }
}
