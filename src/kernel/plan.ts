// Asks the user's functions what one case is to run, and checks their answers: its shaders, steps and scratch.
import { memo } from '../core/memo.js';
import { checkOptions, isPlainObject, show, suggest } from '../core/options.js';
import type { Launcher } from '../launch/launcher.js';
import type { NamedValues } from '../launch/layout/fields.js';
import type { Entry, ShaderModule } from '../launch/module.js';
import { readShader } from '../launch/shader-text.js';
import type { Counts } from '../launch/work.js';
import { ShaderSource } from '../wgsl/source.js';
import type { Described } from './cases/describe.js';
import type { KernelPass, KernelStep } from './options.js';
import type { KernelSpec } from './spec.js';
import { calling, refusal, setupError } from './user-code.js';

/** An entry point, with the buffer or texture for each variable that is not bound to the one of its own name. */
export interface Use {
  readonly entry: Entry;
  readonly renames: Readonly<Record<string, string>>;
}

export interface Pass extends Use {
  readonly constants: NamedValues | undefined;
  readonly workgroups: Counts | { readonly name: string; readonly offset: number };
}

export interface Plan {
  /** That of the option `wgsl`. */
  readonly main: ShaderModule | undefined;
  readonly steps: readonly (Pass | Exclude<KernelStep, KernelPass>)[];
  readonly scratch: NamedValues;
}

export const passesOf = ({ steps }: Plan) => steps.filter((step) => 'entry' in step);

export function findEntry(module: ShaderModule, name: string | undefined): Entry {
  const names = module.shader.entryPoints;
  const chosen = name ?? (names.length === 1 ? names[0] : undefined);
  if (chosen !== undefined && names.includes(chosen)) return module.entry(chosen);
  if (names.length === 0) throw refusal('the shader has no @compute entry point.');
  if (name === undefined)
    throw refusal(`the shader has the entry points ${names.join(', ')}. Choose one with entryPoint.`);
  throw refusal(`the shader has no entry point ${show(name)}. ${suggest(String(name), names)}`);
}

const PASS_OPTIONS = ['wgsl', 'entryPoint', 'workgroups', 'indirect', 'constants', 'bindings'];
const NO_RENAMES = {};

function checkStep(step: KernelStep): void {
  const kind = ['copy', 'clear'].find((key) => isPlainObject(step) && key in step);
  const names = kind === 'copy' ? ['copy', 'to'] : kind ? [kind] : [];
  checkOptions(`a ${kind ?? 'pass'}`, step, kind ? names : PASS_OPTIONS);
  const unnamed = names.find((name) => typeof Reflect.get(step, name) !== 'string');
  if (unnamed) throw new TypeError(`a ${kind}: ${unnamed} must name a buffer or a texture, in ${show(step)}.`);
}

export class Planner {
  /** By what the user gave, so that a file is read once. */
  private readonly files = new Map<string, ShaderSource>();

  constructor(
    private readonly spec: KernelSpec,
    private readonly launcher: Launcher,
  ) {}

  private load(option: string, values: NamedValues, give: () => unknown, label?: string): Promise<ShaderModule> {
    const source = calling(option, values, () => {
      const wgsl = give();
      const read = () => readShader('wgsl', wgsl, label);
      return wgsl instanceof URL ? memo(this.files, wgsl.href, read) : read();
    });
    return this.launcher.load(source);
  }

  private countsOf({ workgroups, indirect }: KernelPass, values: NamedValues): Pass['workgroups'] {
    if (indirect !== undefined) {
      const { name, offset = 0 } = typeof indirect === 'string' ? { name: indirect } : { ...indirect };
      if (workgroups === undefined && typeof name === 'string' && Number.isInteger(offset) && offset >= 0)
        return { name, offset };
      throw setupError(
        values,
        `indirect is ${show(indirect)}, but must be a name or { name, offset }, with no workgroups beside it.`,
      );
    }
    const counts = [workgroups].flat();
    if (
      counts.length === 0 ||
      counts.length > 3 ||
      !counts.every((count) => Number.isInteger(count) && Number(count) >= 0)
    ) {
      throw setupError(
        values,
        `workgroups gave ${show(workgroups)}, but must give one to three whole numbers. Round with Math.ceil, and check the names.`,
      );
    }
    const [x = 1, y = 1, z = 1] = counts;
    const limit = this.launcher.maxWorkgroups;
    if (Math.max(x, y, z) <= limit) return [x, y, z];
    throw setupError(
      values,
      `workgroups gave ${show(workgroups)}, past the device's limit of ${limit} on each axis. Spread them over y and z, or lower maxSide.`,
      { ofCase: true },
    );
  }

  private passOf(pass: KernelPass, module: ShaderModule | undefined, values: NamedValues): Pass {
    if (!module) throw setupError(values, 'a pass has no wgsl, and there is no option wgsl for it to fall back on.');
    const entry = findEntry(module, pass.entryPoint ?? (pass.wgsl === undefined ? this.spec.entryPoint : undefined));
    const renames: unknown = pass.bindings ?? NO_RENAMES;
    if (!isPlainObject(renames) || !Object.values(renames).every((name) => typeof name === 'string'))
      throw setupError(values, `a pass's bindings must be a record such as { source: 'a' }, but got ${show(renames)}.`);
    const known = module.resources.map(({ name }) => name);
    const stray = Object.keys(renames).find((name) => !known.includes(name));
    if (stray)
      throw refusal(`a pass's bindings name ${show(stray)}, which its shader lacks. It has ${known.join(', ')}.`);
    return {
      entry,
      renames: renames as Pass['renames'],
      constants: pass.constants,
      workgroups: this.countsOf(pass, values),
    };
  }

  async plan({ values, shapes }: Described): Promise<Plan> {
    const { spec, launcher } = this;
    const { shader } = spec;
    const main = await (shader instanceof ShaderSource
      ? launcher.load(shader)
      : shader && this.load('wgsl', values, () => shader(values, shapes)));
    const given = calling(spec.multiPass ? 'passes' : 'workgroups', values, () => spec.passes(values, shapes));
    if (!Array.isArray(given as unknown))
      throw setupError(values, `passes gave ${show(given)}, but must give a list of { entryPoint, workgroups }.`);
    const steps = [];
    for (const [i, step] of given.entries()) {
      if (spec.multiPass) calling('passes', values, () => checkStep(step));
      if ('copy' in step || 'clear' in step) steps.push(step);
      else {
        const label = step.entryPoint ?? `the shader of passes[${i}]`;
        const module = step.wgsl === undefined ? main : await this.load('passes', values, () => step.wgsl, label);
        steps.push(this.passOf(step, module, values));
      }
    }
    const scratch = spec.scratch(values, shapes);
    if (isPlainObject(scratch)) return { main, steps, scratch };
    throw setupError(values, `scratch gave ${show(scratch)}, but must give a record of sizes by name.`);
  }
}
