import type { ShaderSource } from '../../wgsl/source.js';
import type { ShaderModule } from '../module.js';
import type { Dispatch } from '../work.js';

/** All that binding needs of whatever will run the work. */
export interface BindingDevice {
  /** The most workgroups that a dispatch may have on each axis. */
  readonly maxWorkgroups: number;
  /** Compiles a shader, once for each text. */
  load(source: ShaderSource): Promise<ShaderModule>;
  /** Makes a pipeline ahead of the cases. */
  prepare(dispatch: Pick<Dispatch, 'entry' | 'constants'>): Promise<void>;
  /** Refuses a buffer that could not be bound, before it is allocated. */
  checkSize(bytes: number, what: string): void;
}
