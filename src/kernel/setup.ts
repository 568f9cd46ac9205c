// Reads a kernel's shaders before its first case, since the cases depend on their bindings and their sizes.
import { LRUCache } from 'lru-cache';
import { isDiscard } from '../core/assume.js';
import { CheckError } from '../core/errors.js';
import { memo } from '../core/memo.js';
import { suggest } from '../core/options.js';
import { passesOf, type Plan, type Planner } from '../launch/bind/plan.js';
import type { Use } from '../launch/bind/views.js';
import type { Launcher } from '../launch/launcher.js';
import { ShaderSource } from '../wgsl/source.js';
import { Bindings } from './bind/bindings.js';
import { someParameters } from './cases/cases.js';
import { completeSides, describe } from './cases/describe.js';
import { Clamping } from './judge/clamping.js';
import { checkTaken, planKernel } from './plan.js';
import type { KernelSpec } from './spec.js';
import { refusal, scopeOf } from './user-code.js';

/** Most shaders can be written for the first, and the second is large enough for a kernel to need more passes. */
const SAMPLE_SIDES = [64, 1024, 1];

/** The plans of a few made-up cases, and what went wrong with the others. */
async function samplePlans(spec: KernelSpec, planner: Planner) {
  const parameters = someParameters(spec);
  const free = [...spec.shapes.sides].filter(([name]) => !Object.hasOwn(spec.derived, name));
  const plans: Plan[] = [];
  const errors: CheckError[] = [];
  for (const wanted of SAMPLE_SIDES) {
    const sides = free.map(([name, { min, max }]) => {
      const step = spec.multiples.get(name) ?? 1;
      return [name, step * Math.max(Math.ceil(min / step), Math.floor(Math.min(max, wanted) / step))] as const;
    });
    try {
      const dims = Object.fromEntries(completeSides(spec, new Map(sides), parameters));
      plans.push(await planKernel(planner, scopeOf(describe(spec, dims, parameters))));
    } catch (error) {
      if (error instanceof CheckError && !error.fatal) errors.push(error);
      else if (!isDiscard(error)) throw error;
    }
    if (plans.length > 0 && !spec.multiPass) break;
  }
  return { plans, errors };
}

const keyOf = ({ entry, renames }: Use) => `${entry.id} ${JSON.stringify(renames)}`;

const distinct = (uses: readonly Use[]) => new Map(uses.map((use) => [keyOf(use), use]));

/** The bindings of each case. They are the same in all, unless the shaders or the passes depend on the case. */
export class Setup {
  /** A shader with its sizes baked in has other bindings in nearly every case. */
  private readonly known = new LRUCache<string, Bindings>({ max: 256 });

  readonly clamping = new Clamping();

  private constructor(
    private readonly spec: KernelSpec,
    /** Those that the cases are drawn for. */
    readonly usual: Bindings,
    private readonly samples: readonly Use[],
  ) {}

  static async of(spec: KernelSpec, launcher: Launcher, planner: Planner): Promise<Setup> {
    const fixed = spec.shader instanceof ShaderSource ? await launcher.load(spec.shader) : undefined;
    const { plans, errors } = fixed && !spec.multiPass ? { plans: [], errors: [] } : await samplePlans(spec, planner);
    const samples = [...distinct(plans.flatMap((plan) => passesOf(plan))).values()];
    const scratch = [...spec.scratchNames, ...plans.flatMap((plan) => Object.keys(plan.scratch))];
    const main = fixed ?? plans[0]?.main;
    let usual: Bindings;
    try {
      if (!main && plans.length === 0)
        throw refusal(
          'no shader could be had, since assume() set aside every size that was tried. Give minSide and maxSide.',
        );
      usual = new Bindings(spec, main, samples, scratch);
    } catch (error) {
      throw (plans.length === 0 && errors[0]) || error;
    }
    const modules = [...new Set(usual.stores.uses.map(({ entry }) => entry.module))];
    // Where a function writes a shader, a constant may be meant for its text.
    if (modules.every((module) => module === fixed)) checkTaken(spec.constants, modules);
    const renamed = samples.flatMap(({ renames }) => Object.values(renames));
    const samplers = modules.flatMap(({ resources }) =>
      resources.filter(({ type }) => type.kind === 'sampler').map(({ name }) => name),
    );
    const stray = Object.keys(spec.samplers).find((name) => !samplers.includes(name) && !renamed.includes(name));
    if (stray)
      throw refusal(`samplers names '${stray}', which is no sampler of the shader. ${suggest(stray, samplers)}`);
    return new Setup(spec, usual, samples);
  }

  /** For when every case has passed. It gives notes on what the outputs' layouts and formats left unchecked. */
  finish(): string[] {
    return [...this.usual.notes(), ...this.clamping.finish()];
  }

  bindingsFor(plan: Plan): Bindings {
    const { spec } = this;
    const main = plan.main;
    const scratch = Object.keys(plan.scratch);
    if (!spec.multiPass && main === this.usual.stores.main && scratch.length === spec.scratchNames.length)
      return this.usual;
    const uses = distinct(passesOf(plan));
    // A small case may lack the only pass that tells a tensor's type, so the samples' passes follow its own.
    const create = () => new Bindings(spec, main, [...uses.values(), ...(spec.multiPass ? this.samples : [])], scratch);
    return memo<string, Bindings>(
      this.known,
      JSON.stringify([[...uses.keys()], scratch, uses.size > 0 || main?.source.code]),
      create,
    );
  }
}
