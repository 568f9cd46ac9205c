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

/** What one run of a case showed: the traits that it met, and what was wrong, if anything. */
export interface MachineResult<F> {
  readonly traits: ReadonlySet<Trait>;
  readonly failure: F | undefined;
  /** The lines of its subgroup operations, quoted. They follow a remark that names a size of subgroup. */
  readonly subgroupLines?: ReadonlySet<string>;
}

export interface MachineFailure<F> {
  readonly failure: F;
  readonly machine: Machine;
  /** Such as "It happens only with subgroups of 64 or more." Undefined if it happens on the plain machine too. */
  readonly remark: string | undefined;
}

type TryOn<F> = (machine: Machine) => MachineResult<F> | Promise<MachineResult<F>>;

const TRAIT_PHRASES: Record<Exclude<Trait, 'subgroupSize'>, (machine: Machine) => string> = {
  order: ({ order }) => `when workgroups and invocations run in ${order === 'backward' ? 'reverse' : 'shuffled'} order`,
  interleaved: () => 'when invocations interleave between atomics',
  spuriousFailures: () => 'when a weak compare-exchange fails spuriously',
  fused: () => 'when multiply-add is fused',
  reciprocal: () => 'when division is a product with the reciprocal',
  flushes: () => 'when subnormals are flushed to zero',
};

const MAX_QUOTED_LINES = 4;

function phraseForSizes(sizes: readonly number[]): string {
  const isRun = (run: readonly number[]) => sizes.length > 1 && run.join() === sizes.join();
  if (isRun(SUBGROUP_SIZES.slice(-sizes.length))) return `with subgroups of ${sizes[0]} or more`;
  if (isRun(SUBGROUP_SIZES.slice(0, sizes.length))) return `with subgroups of ${sizes.at(-1)} or fewer`;
  return `with subgroups of ${sizes.join(' or ')}`;
}

/** Finds what about a failing machine makes the difference, by making it plain one trait at a time. */
async function explain<F>(failing: Machine, { traits, subgroupLines }: MachineResult<F>, tryOn: TryOn<F>) {
  const fails = async (machine: Machine) => (await tryOn(machine)).failure !== undefined;
  const phrases: string[] = [];
  let lines: string[] = [];
  let machine = failing;
  for (const trait of traits) {
    if (trait === 'subgroupSize' || machine[trait] === PLAIN_MACHINE[trait]) continue;
    const plainer = { ...machine, [trait]: PLAIN_MACHINE[trait] };
    if (await fails(plainer)) machine = plainer;
    else phrases.push(TRAIT_PHRASES[trait](machine));
  }
  if (traits.has('subgroupSize')) {
    const sizes: number[] = [];
    for (const subgroupSize of SUBGROUP_SIZES) if (await fails({ ...machine, subgroupSize })) sizes.push(subgroupSize);
    if (sizes.length > 0 && sizes.length < SUBGROUP_SIZES.length) {
      phrases.unshift(phraseForSizes(sizes));
      lines = [...(subgroupLines ?? [])].slice(0, MAX_QUOTED_LINES);
    }
  }
  if (phrases.length > 0) return [`It happens only ${phrases.join(' and ')}, which WGSL allows.`, ...lines].join('\n');
  return explainPlain(machine, traits, fails);
}

/** A failure on the plain machine may still depend on it, as when a shader counts on a fused multiply-add. */
async function explainPlain(machine: Machine, traits: ReadonlySet<Trait>, fails: (other: Machine) => Promise<boolean>) {
  if (traits.has('fused') && !(await fails({ ...machine, fused: true })))
    return 'It happens only when multiply-add is not fused, which WGSL allows.';
  if (traits.has('order') && !(await fails({ ...machine, order: 'backward' })))
    return 'It depends on the order of workgroups and invocations, which WGSL leaves open.';
  return undefined;
}

/**
 * Runs one case on the machine whose `turn` it is. With no turn, as for an example, a replay or a failure being
 * shrunk, it runs on every machine that can make a difference. Gives the first failure.
 *
 * @param subgroupSize Keeps all machines to this size.
 */
export async function runOnMachines<F>(
  tryOn: TryOn<F>,
  turn: number | undefined,
  subgroupSize?: number,
): Promise<MachineFailure<F> | undefined> {
  const traits = new Set<Trait>();
  const tried: Machine[] = [];
  for (const [place, listed] of MACHINES.entries()) {
    const machine = subgroupSize ? { ...listed, subgroupSize } : listed;
    const isLike = (other: Machine) => [...traits].every((trait) => other[trait] === machine[trait]);
    if (turn === undefined ? tried.some(isLike) : place !== turn % MACHINES.length) continue;
    const result = await tryOn(machine);
    const { failure, traits: met } = result;
    tried.push(machine);
    for (const trait of met) if (trait !== 'subgroupSize' || !subgroupSize) traits.add(trait);
    if (failure !== undefined)
      return { failure, machine, remark: await explain(machine, { ...result, traits }, tryOn) };
  }
  return undefined;
}
