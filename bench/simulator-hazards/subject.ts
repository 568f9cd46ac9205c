// A right kernel and the mistakes that are planted in it, one at a time. The right form must never alarm.
import type { KernelCheckOptions } from 'tensorcheck/webgpu';

export interface Mistake {
  readonly name: string;
  /** Text of the shader, and what takes its place. */
  readonly edit?: readonly [right: string, wrong: string];
  readonly options?: Partial<KernelCheckOptions>;
  /** What the failure must say. */
  readonly says: RegExp;
  /** Text of the line that the failure must quote. */
  readonly quotes?: string;
  /** Whether it takes seconds to find, and so is left to the bench. */
  readonly isSlow?: boolean;
}

export interface Subject {
  readonly name: string;
  readonly options: KernelCheckOptions & { readonly wgsl: string };
  readonly mistakes: readonly Mistake[];
  /** What the closing table must say of the right form. */
  readonly note?: RegExp;
}

export const SAYS = {
  race: /data race/i,
  strayWrite: /write out of bounds/i,
  undefinedValue: /undefined value/i,
  noEnd: /does not end|did not end|no end|never ends/i,
};

/** Makes mistakes that all get one verdict. By default the line to be quoted is the one that was edited. */
export const mistakeThat =
  (says: RegExp) =>
  (name: string, right: string, wrong: string, quotes = wrong): Mistake => ({ name, edit: [right, wrong], says, quotes }); // prettier-ignore

export const race = mistakeThat(SAYS.race);
export const strayWrite = mistakeThat(SAYS.strayWrite);
export const undefinedValue = mistakeThat(SAYS.undefinedValue);
export const noEnd = mistakeThat(SAYS.noEnd);

export function planted({ options }: Subject, { name, edit, options: changes }: Mistake): KernelCheckOptions {
  if (edit && !options.wgsl.includes(edit[0])) throw new Error(`"${name}" edits text that its shader does not have.`);
  return { ...options, wgsl: edit ? options.wgsl.replace(edit[0], () => edit[1]) : options.wgsl, ...changes };
}

interface Recipe extends Partial<Omit<KernelCheckOptions, 'reference' | 'wgsl'>> {
  /** Of `x`. Default: u32. */
  readonly type?: string;
  /** Default: an array of `type`. */
  readonly output?: string;
  /** Default: 16. */
  readonly size?: number;
  readonly declarations?: string;
  readonly body: string;
  readonly expected: (x: number[]) => number[];
}

/**
 * A kernel from `x` to `y`, both of length `n` by default, with an invocation for each element. Its body sees `i`, the
 * global index; `local` and `group`; `SIZE`; and if it uses subgroups, `lane` and `lanes`.
 */
export function kernel(recipe: Recipe): Subject['options'] {
  const { type = 'u32', output = `array<${type}>`, size = 16, declarations = '', body, expected, ...options } = recipe;
  const hasSubgroups = /subgroup|quad|lanes/.test(body);
  const lanes = ', @builtin(subgroup_invocation_id) lane: u32, @builtin(subgroup_size) lanes: u32';
  const wgsl = `${hasSubgroups ? 'enable subgroups;' : ''}${(type + declarations).includes('f16') ? 'enable f16;' : ''}
    diagnostic(off, subgroup_uniformity);
    @group(0) @binding(0) var<storage, read> x: array<${type}>;
    @group(0) @binding(1) var<storage, read_write> y: ${output};
    @group(0) @binding(2) var<uniform> n: u32;
    const SIZE = ${size}u;
    ${declarations}
    @compute @workgroup_size(SIZE)
    fn main(@builtin(local_invocation_index) local: u32, @builtin(workgroup_id) groupId: vec3u${hasSubgroups ? lanes : ''}) {
      let group = groupId.x;
      let i = group * SIZE + local;
      ${body.trim()}
    }`;
  return {
    signature: '(n)->(n)',
    wgsl,
    ...(!options.passes && { workgroups: ({ n = 1 }) => [Math.ceil(n / size)] }),
    maxSide: 5 * size,
    reference: ([x]) => expected(Array.from(x?.data ?? [], Number)),
    ...options,
  };
}

export const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);
export const copy = (x: number[]) => x;
