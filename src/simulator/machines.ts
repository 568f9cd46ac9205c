// The legal ways to run a shader that the simulator tries. Each resembles some real GPU.

export interface Machine {
  readonly subgroupSize: number;
  /** Of workgroups, and of the invocations in each. */
  readonly order: 'forward' | 'backward' | 'shuffled';
  /** Whether another invocation, of any workgroup, may take over at each atomic. */
  readonly interleaved: boolean;
  /** Whether a weak compare-exchange sometimes fails for no reason. */
  readonly spuriousFailures: boolean;
  /** Whether a product that is then added is rounded only once. */
  readonly fused: boolean;
  /** Whether `a / b` is `a * (1 / b)`. */
  readonly reciprocal: boolean;
  /** Whether subnormals count as zero. */
  readonly flushes: boolean;
}

/** One way in which machines differ. A simulation notes those that could have changed what it computed. */
export type Trait = keyof Machine;

export const SUBGROUP_SIZES = [4, 8, 16, 32, 64, 128] as const;

/** The machine that a naive reading of a shader has in mind. */
export const PLAIN_MACHINE: Machine = {
  subgroupSize: 32,
  order: 'forward',
  interleaved: false,
  spuriousFailures: false,
  fused: false,
  reciprocal: false,
  flushes: false,
};

const variant = (changes: Partial<Machine>): Machine => ({ ...PLAIN_MACHINE, ...changes });

/** Every subgroup size twice, every order with and without interleaving, and every mix of the float traits. */
export const MACHINES: readonly Machine[] = [
  PLAIN_MACHINE,
  variant({ subgroupSize: 64, order: 'backward', interleaved: true, fused: true, reciprocal: true, flushes: true }),
  variant({ subgroupSize: 4, order: 'shuffled', interleaved: true, spuriousFailures: true, fused: true }),
  variant({ subgroupSize: 128, order: 'backward', spuriousFailures: true, reciprocal: true }),
  variant({ subgroupSize: 16, interleaved: true, flushes: true }),
  variant({ subgroupSize: 8, order: 'shuffled', fused: true, reciprocal: true }),
  variant({ order: 'shuffled', interleaved: true, reciprocal: true, flushes: true }),
  variant({ subgroupSize: 64, spuriousFailures: true, fused: true, flushes: true }),
  variant({ subgroupSize: 4, order: 'backward' }),
  variant({ subgroupSize: 128, interleaved: true, spuriousFailures: true, fused: true }),
  variant({ subgroupSize: 16, order: 'shuffled', spuriousFailures: true, reciprocal: true }),
  variant({ subgroupSize: 8, order: 'backward', interleaved: true, spuriousFailures: true }),
];

/** Whether a run that met only these traits would go the same way on both. */
export function areAlike(one: Machine, other: Machine, traits: Iterable<Trait>): boolean {
  return [...traits].every((trait) => one[trait] === other[trait]);
}
