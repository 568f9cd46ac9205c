import { DeviceError, type Gpu } from '../backend/webgpu/gpu.js';
import { CheckError } from '../core/errors.js';
import { indent } from '../report/table.js';
import { WHERE } from './spec.js';
import { mirror } from './wgsl/mirror.js';
import type { EntryPoint, Shader } from './wgsl/reflect.js';

function showMessage(code: string, { lineNum, linePos, length, message }: GPUCompilationMessage): string {
  const line = code.split('\n')[lineNum - 1];
  if (line === undefined) return message;
  const marker =
    line.slice(0, linePos - 1).replace(/[^\t]/g, ' ') +
    '^'.repeat(Math.max(1, Math.min(length, line.length - linePos + 1)));
  return `line ${lineNum}:${linePos}: ${message}\n${indent(`${line}\n${marker}`)}`;
}

/** Rejects with the compiler's messages, each at its line of the user's shader. */
export async function checkCompiles(gpu: Gpu, code: string): Promise<void> {
  let module: GPUShaderModule | undefined;
  try {
    await gpu.guard(() => (module = gpu.device.createShaderModule({ code })));
  } catch (cause) {
    if (!module || (cause as DeviceError).fatal) throw cause;
    const { messages } = await module.getCompilationInfo();
    const shown = messages.filter(({ type }) => type !== 'warning').map((message) => showMessage(code, message));
    throw shown.length > 0 ? new CheckError(`${WHERE}: the shader does not compile.\n${shown.join('\n')}`) : cause;
  }
}

/** The pipelines of one shader, as it is written and mirrored. */
export class Pipelines {
  private readonly mirrors = new Map<EntryPoint, string | undefined>();
  /** Those with no overrides. The device's own cache goes by a shader's whole text, which is slow to look up. */
  private readonly plain = new Map<string, Promise<GPUComputePipeline>>();

  constructor(
    private readonly gpu: Gpu,
    private readonly shader: Shader,
  ) {}

  get(entry: EntryPoint, overrides: Record<string, number>, mirrored: boolean): Promise<GPUComputePipeline> {
    if (Object.keys(overrides).length > 0) return this.compile(entry, overrides, mirrored);
    const key = `${mirrored} ${entry.declaration.name}`;
    if (!this.plain.has(key)) this.plain.set(key, this.compile(entry, overrides, mirrored));
    return this.plain.get(key)!;
  }

  private async compile(
    entry: EntryPoint,
    overrides: Record<string, number>,
    mirrored: boolean,
  ): Promise<GPUComputePipeline> {
    const { code } = this.shader;
    const { name } = entry.declaration;
    if (mirrored && !this.mirrors.has(entry)) this.mirrors.set(entry, mirror(code, entry));
    const reversed = mirrored && this.mirrors.get(entry);
    try {
      return await this.gpu.pipeline(reversed || code, name, overrides);
    } catch (cause) {
      if (!(cause instanceof DeviceError) || cause.fatal) throw cause;
      // The rewrite is ours, so its failure must not be put on the user.
      if (reversed) return this.get(entry, overrides, false);
      throw new CheckError(`${WHERE}: the device refused the entry point ${name}. ${cause.message}`, { cause });
    }
  }
}
