// Has Dawn validate a user's shader, and words what it says.
import { DeviceError, type Gpu } from '../backend/webgpu/gpu.js';
import type { ShaderSource } from '../wgsl/source.js';

function showMessage({ code, origin }: ShaderSource, { lineNum, linePos, length, message }: GPUCompilationMessage) {
  const line = code.split('\n')[lineNum - 1];
  if (line === undefined) return message;
  const marker =
    line.slice(0, linePos - 1).replace(/[^\t]/g, ' ') +
    '^'.repeat(Math.max(1, Math.min(length, line.length - linePos + 1)));
  return `${origin.file ? `${origin.file}:` : 'line '}${lineNum}:${linePos}: ${message}\n  ${line}\n  ${marker}`;
}

/** What the device refused, if it did. Any other error is thrown. */
export async function refusalOf<T>(attempt: Promise<T>): Promise<T | DeviceError> {
  try {
    return await attempt;
  } catch (error) {
    if (error instanceof DeviceError && !error.fatal) return error;
    throw error;
  }
}

/** The compiler's messages, each at its line. Undefined if the shader compiles. */
export async function compileErrors(gpu: Gpu, source: ShaderSource): Promise<string | undefined> {
  let module: GPUShaderModule | undefined;
  const made = await refusalOf(gpu.guard(() => void (module = gpu.device.createShaderModule({ code: source.code }))));
  if (!made) return undefined;
  const { messages = [] } = (await module?.getCompilationInfo()) ?? {};
  const shown = messages.filter(({ type }) => type !== 'warning').map((message) => showMessage(source, message));
  return shown.length > 0 ? shown.join('\n') : made.message;
}
