// Compiles each shader and each pipeline of a check once, for the driver and for the simulator.
import { Unavailable } from '../backend/backend.js';
import { DeviceError } from '../backend/webgpu/gpu.js';
import { CheckError } from '../core/errors.js';
import { memo } from '../core/memo.js';
import { Program } from '../simulator/program.js';
import { sizeOf } from '../tensor/shape.js';
import type { NotSimulated, ShaderSource } from '../wgsl/source.js';
import { compileErrors, exceedsAdapter, lacksFeature, LARGEST_WORKGROUP, refusalOf } from './compile.js';
import { Coverage } from './coverage.js';
import { orRefusal, ShaderModule } from './module.js';
import type { Parties } from './parties.js';
import type { Dispatch } from './work.js';

/** An entry point with values for its overrides. */
export interface Pipeline {
  /** Undefined where there is no simulator. */
  readonly program: Program | NotSimulated | undefined;
  readonly onDriver: GPUComputePipeline | undefined;
}

/** A shader with sizes baked in, or with an override for a side, is new in nearly every case. */
const MAX_KEPT = 128;

/** Makes room in a cache by dropping its oldest value, which it gives. */
function evict<V>(cache: Map<string, V>): V | undefined {
  const [oldest] = cache;
  if (!oldest || cache.size <= MAX_KEPT) return undefined;
  cache.delete(oldest[0]);
  return oldest[1];
}

const firstLine = (text: string) => text.split('\n', 1).join().replace(/\.?$/, '.');

export class Pipelines {
  private readonly modules = new Map<string, Promise<ShaderModule>>();
  private readonly pipelines = new Map<string, Promise<Pipeline>>();
  /** Those that may have reached more lines since `covered` was last told. */
  private readonly programs = new Set<Program>();
  private readonly covered = new Coverage();

  /** `where` names the user's call in errors. */
  constructor(
    private readonly where: string,
    private readonly parties: Parties,
  ) {}

  /** Rejects with the compiler's messages, or with `Unavailable` if all that is there lacks a feature. */
  module(source: ShaderSource): Promise<ShaderModule> {
    void evict(this.modules);
    return memo(this.modules, source.code, () => this.compileModule(source));
  }

  private async compileModule(source: ShaderSource): Promise<ShaderModule> {
    const { driver, simulator } = this.parties;
    const onDriver = driver && (await compileErrors(driver.gpu, source));
    if (driver && !onDriver) return new ShaderModule(source);
    // The simulated device has every feature, so what it takes is valid WGSL.
    const errors = simulator ? await compileErrors(simulator.gpu, source) : onDriver;
    const reason = `the adapter lacks what the shader needs: ${firstLine(onDriver ?? '')}`;
    if (errors && !simulator && lacksFeature(errors)) throw new Unavailable(reason);
    if (errors) throw new CheckError(`${this.where}: the shader does not compile.\n${errors}`);
    this.parties.dropDriver(reason);
    return new ShaderModule(source);
  }

  pipeline(dispatch: Pick<Dispatch, 'entry' | 'constants'>): Promise<Pipeline> {
    void evict(this.pipelines)?.then(
      ({ program }) => program instanceof Program && this.programs.delete(program) && this.covered.add(program),
      () => {},
    );
    const key = `${dispatch.entry.id} ${JSON.stringify(dispatch.constants)}`;
    return memo(this.pipelines, key, () => this.compilePipeline(dispatch));
  }

  private async compilePipeline({ entry, constants }: Pick<Dispatch, 'entry' | 'constants'>): Promise<Pipeline> {
    const { driver, simulator } = this.parties;
    const { gpu } = driver ?? simulator ?? {};
    const made = gpu && (await refusalOf(gpu.pipeline(entry.module.source.code, entry.name, constants)));
    if (made instanceof DeviceError) {
      const demanding =
        simulator && exceedsAdapter(made) && sizeOf(entry.withConstants(constants).workgroupSize) <= LARGEST_WORKGROUP;
      const problem = `${this.where}: the device refused the entry point ${entry.name}. ${made.message}`;
      if (!demanding) throw new CheckError(problem, { cause: made });
      this.parties.dropDriver(`the adapter cannot run ${entry.name}: ${firstLine(made.message.replace(/^.*\n/, ''))}`);
    }
    const program = simulator && orRefusal(() => new Program(entry.withConstants(constants)));
    if (program instanceof Program) this.programs.add(program);
    return { program, onDriver: driver && !(made instanceof DeviceError) ? made : undefined };
  }

  /** What the simulator has reached so far. */
  coverage(): Coverage {
    for (const program of this.programs) this.covered.add(program);
    return this.covered;
  }
}
