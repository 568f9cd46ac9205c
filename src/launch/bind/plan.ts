// Finds what one case is to run: the entry point and the workgroups of each pass, and the sizes of its scratch.
import { memo } from '../../core/memo.js';
import { show, suggest } from '../../core/options.js';
import { ShaderSource } from '../../wgsl/source.js';
import type { NamedValues } from '../layout/fields.js';
import type { Entry, ShaderModule } from '../module.js';
import { readShader } from '../shader-text.js';
import type { Counts } from '../work.js';
import type { BindingDevice } from './device.js';
import type { SetupErrors } from './errors.js';
import { type GivenPass, isTransfer, scratchIn, type ShaderOptions, stepsIn, type Transfer } from './options.js';
import type { Scope } from './scope.js';
import type { Use } from './views.js';

/** A pass whose shader is compiled. */
export interface LoadedPass extends Use {
  readonly given: GivenPass;
}

export interface Pass extends LoadedPass {
  /** The counts, or the buffer and the 32-bit word at which an earlier pass leaves them. */
  readonly workgroups: Counts | { readonly name: string; readonly offset: number };
}

export interface Plan {
  /** That of the option `wgsl`. */
  readonly main: ShaderModule | undefined;
  readonly steps: readonly (Pass | Transfer)[];
  /** The sizes by name, which are checked once the type of each is known. */
  readonly scratch: NamedValues;
}

export const passesOf = <P extends Use>({ steps }: { readonly steps: readonly (P | Transfer)[] }) =>
  steps.filter((step): step is P => !isTransfer(step));

export function findEntry(module: ShaderModule, name: string | undefined, errors: Pick<SetupErrors, 'refusal'>): Entry {
  const names = module.shader.entryPoints;
  const chosen = name ?? (names.length === 1 ? names[0] : undefined);
  if (chosen !== undefined && names.includes(chosen)) return module.entry(chosen);
  if (names.length === 0) throw errors.refusal('the shader has no @compute entry point.');
  if (name === undefined)
    throw errors.refusal(`the shader has the entry points ${names.join(', ')}. Choose one with entryPoint.`);
  throw errors.refusal(`the shader has no entry point ${show(name)}. ${suggest(String(name), names)}`);
}

export class Planner {
  /** By URL, so that a file is read once. */
  private readonly files = new Map<string, ShaderSource>();

  constructor(
    private readonly options: ShaderOptions,
    private readonly device: BindingDevice,
  ) {}

  private moduleOf(given: unknown, scope: Scope, label?: string): Promise<ShaderModule> {
    const wgsl = scope.answer('wgsl', given);
    if (wgsl instanceof ShaderSource) return this.device.load(wgsl);
    const read = () => scope.calling('reading wgsl', () => readShader('wgsl', wgsl, label));
    return this.device.load(wgsl instanceof URL ? memo(this.files, wgsl.href, read) : read());
  }

  /** The shader of the option `wgsl`, if there is one. */
  async loadMain(scope: Scope): Promise<ShaderModule | undefined> {
    return this.options.shader === undefined ? undefined : this.moduleOf(this.options.shader, scope);
  }

  /** The part of a plan that asks for no size. */
  async load(scope: Scope) {
    const main = await this.loadMain(scope);
    const steps: (LoadedPass | Transfer)[] = [];
    for (const [i, given] of stepsIn(this.options, scope).entries()) {
      if (isTransfer(given)) steps.push(given);
      else {
        const shared = given.wgsl === undefined ? main : undefined;
        const label = given.entryPoint ?? `the shader of passes[${i}]`;
        const module = shared ?? (await this.moduleOf(given.wgsl, scope, label));
        const entry = findEntry(module, given.entryPoint ?? (shared && this.options.entryPoint), scope);
        steps.push({ entry, renames: given.bindings ?? {}, given });
      }
    }
    return { main, steps };
  }

  private workgroupsOf({ workgroups, indirect }: GivenPass, scope: Scope): Pass['workgroups'] {
    if (typeof indirect === 'string') return { name: indirect, offset: 0 };
    if (indirect) return { name: indirect.name, offset: indirect.offset ?? 0 };
    const given = scope.answer('workgroups', workgroups);
    const counts = [given].flat() as number[];
    if (counts.length === 0 || counts.length > 3 || !counts.every((count) => Number.isInteger(count) && count >= 0)) {
      throw scope.error(
        `workgroups gave ${show(given)}, but must give one to three whole numbers. Round with Math.ceil, and check the names.`,
      );
    }
    const [x = 1, y = 1, z = 1] = counts;
    const limit = this.device.maxWorkgroups;
    if (Math.max(x, y, z) <= limit) return [x, y, z];
    throw scope.error(
      `workgroups gave ${show(given)}, past the device's limit of ${limit} on each axis. Spread them over y and z, or lower the largest size.`,
      { ofCase: true },
    );
  }

  async plan(scope: Scope): Promise<Plan> {
    const { main, steps } = await this.load(scope);
    const withCounts = (pass: LoadedPass) => ({ ...pass, workgroups: this.workgroupsOf(pass.given, scope) });
    return {
      main,
      steps: steps.map((step) => (isTransfer(step) ? step : withCounts(step))),
      scratch: scratchIn(this.options, scope),
    };
  }
}
