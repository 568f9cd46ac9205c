/// <reference types="@webgpu/types" preserve="true" />
import { checkSimulatorOptions, type SimulatorOptions } from '../backend/simulator/options.js';
import { loadDawn } from '../backend/webgpu/dawn.js';
import { checkFunction } from '../core/options.js';
import { eachOnce, printFinding } from '../report/program-findings.js';
import { createSimulatedGpu, settingsFor } from '../simulator/device/simulated-gpu.js';
import { toleratedBy } from '../verdict/policy.js';

export interface SimulatedGpuOptions extends SimulatorOptions {
  /** Is given the report of each distinct hazard, once. Default: it is printed to stderr. */
  readonly onHazard?: (report: string) => void;
}

/**
 * A `GPU`, as in `navigator.gpu`, whose devices run compute shaders on the simulator. It needs no driver. A hazard
 * does not stop the program. This also defines `GPUBufferUsage` and the other globals of WebGPU.
 *
 * @param options By default, subgroups have 32 invocations, no kind of hazard is allowed, and hazards are printed.
 * @example
 * ```ts
 * import { simulatedGpu } from 'tensorcheck/webgpu';
 *
 * const hazards: string[] = [];
 * const gpu = await simulatedGpu({ onHazard: (report) => hazards.push(report) });
 * const adapter = await gpu.requestAdapter();
 * const device = await adapter?.requestDevice();
 * ```
 */
export async function simulatedGpu(options: SimulatedGpuOptions = {}): Promise<GPU> {
  const checked = checkSimulatorOptions('simulatedGpu', options, ['onHazard']);
  const { onHazard } = options;
  if (onHazard !== undefined) checkFunction('simulatedGpu', 'onHazard', onHazard);
  const { subgroupSize, allow } = checked;
  const report = eachOnce(
    (found) => (onHazard && found.kind === 'hazard' ? onHazard(found.text) : printFinding(found)),
    allow,
  );
  return createSimulatedGpu(await loadDawn(), settingsFor({ subgroupSize, tolerated: toleratedBy(allow) }, report));
}
