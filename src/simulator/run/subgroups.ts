// Subgroup and quad operations. Lanes are not in lockstep: each runs alone until it reaches one, and waits there.
import { FLOAT_FUNCTIONS } from '../../wgsl/operations/scalar-functions.js';
import { isFloat, type ScalarName } from '../../wgsl/types.js';
import type { OpenValue } from '../findings.js';
import type { Invocation } from './invocation.js';
import type { Services } from './services.js';

type Combine = (a: number, b: number) => number;

/** The lane whose value a lane gets, from its own number and its second argument. */
const SOURCES: Readonly<Record<string, Combine>> = {
  subgroupBroadcast: (_, id) => id,
  subgroupShuffle: (_, id) => id,
  subgroupShuffleUp: (lane, delta) => lane - (delta >>> 0),
  subgroupShuffleDown: (lane, delta) => lane + (delta >>> 0),
  subgroupShuffleXor: (lane, mask) => lane ^ mask,
  quadBroadcast: (lane, id) => (lane & ~3) + id,
  quadSwapX: (lane) => lane ^ 1,
  quadSwapY: (lane) => lane ^ 2,
  quadSwapDiagonal: (lane) => lane ^ 3,
};

const NEED_UNIFORM_ARGUMENT = ['subgroupShuffleUp', 'subgroupShuffleDown', 'subgroupShuffleXor'];

const ON_WORDS: Readonly<Record<string, Combine>> = {
  Add: (a, b) => (a + b) | 0,
  Mul: Math.imul,
  And: (a, b) => a & b,
  All: (a, b) => a & b,
  Or: (a, b) => a | b,
  Any: (a, b) => a | b,
  Xor: (a, b) => a ^ b,
  Min: Math.min,
  Max: Math.max,
};

/** Negative if `a` has come less far than `b`. */
function comparePaths(a: Invocation, b: Invocation): number {
  for (let i = 0; i < a.pathLength && i < b.pathLength; i++)
    if (a.path[i] !== b.path[i]) return a.path[i]! - b.path[i]!;
  return 0;
}

export class Subgroups {
  constructor(
    private readonly services: Services,
    private readonly size: number,
  ) {}

  /**
   * For when no lane of a subgroup can run. The lanes that have come least far are the active ones of one operation:
   * the rest wait for them, as on a GPU that reconverges. Carries it out, and gives those lanes.
   */
  resolve(lanes: readonly Invocation[]): Invocation[] {
    let active: Invocation[] = [];
    for (const lane of lanes) {
      if (lane.subgroupSite < 0) continue;
      const order = active[0] ? comparePaths(lane, active[0]) : -1;
      if (order < 0) active = [lane];
      else if (order === 0) active.push(lane);
    }
    if (active[0]) this.carryOut(active[0].subgroupSite, active);
    for (const lane of active) lane.subgroupSite = -1;
    return active;
  }

  private carryOut(site: number, active: readonly Invocation[]): void {
    const { text: name = '', scalar = 'u32', width = 1 } = this.services.reporter.site(site);
    if (name === 'subgroupElect') return active.forEach(({ mailbox }, i) => (mailbox[0] = Number(i === 0)));
    if (name === 'subgroupBallot') return this.ballot(active);
    const source = SOURCES[name];
    for (let component = 0; component < width; component++) {
      const values = active.map(({ mailbox }) => mailbox[component]!);
      if (source) this.exchange(site, source, active, component);
      else this.reduce(name, scalar, values).forEach((value, i) => (active[i]!.mailbox[component] = value));
    }
  }

  private ballot(active: readonly Invocation[]): void {
    const words = new Int32Array(4);
    for (const { index, mailbox } of active) words[(index % this.size) >> 5]! |= mailbox[0]! << (index % this.size);
    for (const { mailbox } of active) mailbox.set(words);
  }

  private combiner(operation: string, scalar: ScalarName): Combine {
    const { floats } = this.services;
    const isExtreme = operation === 'Min' || operation === 'Max';
    if (isFloat(scalar) && !isExtreme)
      return (a, b) => floats.round(operation === 'Add' ? a + b : a * b, scalar === 'f16');
    const combine = isFloat(scalar) ? FLOAT_FUNCTIONS[operation.toLowerCase()] : ON_WORDS[operation];
    if (!combine) throw new TypeError(`There is no subgroup${operation}.`);
    return scalar === 'u32' && isExtreme ? (a, b) => combine(a >>> 0, b >>> 0) | 0 : combine;
  }

  /** The result for each active lane. */
  private reduce(name: string, scalar: ScalarName, values: readonly number[]): readonly number[] {
    if (name === 'subgroupBroadcastFirst') return values.map(() => values[0]!);
    const operation = name.replace(/^subgroup(Inclusive|Exclusive)?/, '');
    const combine = this.combiner(operation, scalar);
    const scan = [...values];
    for (let i = 1; i < scan.length; i++) scan[i] = combine(scan[i - 1]!, scan[i]!);
    if (name.includes('Inclusive')) return scan;
    if (name.includes('Exclusive')) return [operation === 'Mul' ? 1 : 0, ...scan.slice(0, -1)];
    return scan.fill(scan.at(-1)!);
  }

  private exchange(site: number, sourceOf: Combine, active: readonly Invocation[], component: number): void {
    const { reporter, undefinedValues } = this.services;
    const { text: name = '', scalar = 'u32' } = reporter.site(site);
    const { size } = this;
    const values = new Float64Array(size);
    const isActive = new Uint8Array(size);
    for (const { index, mailbox } of active) {
      values[index % size] = mailbox[component]!;
      isActive[index % size] = 1;
    }
    const differs = active.some(({ laneArgument }) => laneArgument !== active[0]!.laneArgument);
    const isUneven = differs && NEED_UNIFORM_ARGUMENT.includes(name);
    for (const self of active) {
      const source = sourceOf(self.index % size, self.laneArgument);
      const describe = (): OpenValue => {
        const by = reporter.grid.invocationAt(self.storageClock);
        const data = { by, builtin: name, lane: isUneven ? undefined : source, subgroupSize: size };
        return { code: 'inactive-lane', spans: [reporter.placeOf(site)], data };
      };
      self.mailbox[component] =
        isActive[source] && !isUneven
          ? values[source]!
          : undefinedValues.meet(0, scalar, site, 'indeterminate', describe);
    }
  }
}
