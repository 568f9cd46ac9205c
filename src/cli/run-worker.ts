// Node loads this first in every process and worker of a program under `tensorcheck run`. It puts the simulator behind
// the `webgpu` package and `navigator.gpu`. Dawn is loaded only if the program asks for one of them.
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { basename } from 'node:path';
import { eachOnce } from '../report/program-findings.js';
import { behindDawn, type Dawn, settingsFor } from '../simulator/device/simulated-gpu.js';
import type { Accounts } from '../simulator/device/timeline.js';
import { toleratedBy } from '../verdict/policy.js';
import { type LogEntry, logWriter, RUN_VARIABLE, type RunRequest } from './run-log.js';

/** What a browser defines for WebGPU, each after `GPU`. */
const GLOBALS = `Adapter AdapterInfo BindGroup BindGroupLayout Buffer BufferUsage CanvasContext ColorWrite CommandBuffer
  CommandEncoder CompilationInfo CompilationMessage ComputePassEncoder ComputePipeline Device DeviceLostInfo Error
  ExternalTexture InternalError MapMode OutOfMemoryError PipelineError PipelineLayout QuerySet Queue RenderBundle
  RenderBundleEncoder RenderPassEncoder RenderPipeline Sampler ShaderModule ShaderStage SupportedFeatures SupportedLimits
  Texture TextureUsage TextureView UncapturedErrorEvent ValidationError`
  .split(/\s+/)
  .map((name) => `GPU${name}`)
  .concat('GPU', 'WGSLLanguageFeatures');

/** Defines a property whose value is made when it is first read. The program may replace it. */
function defineLazily(object: object, name: string, make: () => unknown): void {
  const set = (value: unknown) => Object.defineProperty(object, name, { value, writable: true, configurable: true });
  Object.defineProperty(object, name, {
    get: () => Reflect.get(set(make()), name) as unknown,
    set,
    configurable: true,
  });
}

/** Node has a `navigator` from version 21. Libraries that find one expect these fields. */
function navigatorOfNode(): object {
  const userAgent = `Node.js/${parseInt(process.versions.node, 10)}`;
  return { userAgent, platform: process.platform, language: 'en-US', hardwareConcurrency: availableParallelism() };
}

function accountsIn(log: (entry: LogEntry) => void): Accounts {
  return {
    submitted: (dispatches) => dispatches > 0 && log({ kind: 'submitted', dispatches }),
    ran: (simulated, empty) => log({ kind: 'ran', simulated, empty }),
    refused(dispatches, { cause, whenRead }) {
      const id = crypto.randomUUID();
      log({ kind: 'refused', id, dispatches, cause });
      whenRead(() => log({ kind: 'read', id }));
    },
  };
}

function install(request: RunRequest): void {
  const log = logWriter(request.log);
  const { subgroupSize, allow } = request;
  const standing = settingsFor({ subgroupSize, tolerated: toleratedBy(allow) }, eachOnce(log, allow));
  const settings = { ...standing, accounts: accountsIn(log) };
  let loaded: Dawn | undefined;

  // Every way to load the package ends here: import, require, a bundle, and any copy or version of it.
  const dlopen = process.dlopen.bind(process);
  process.dlopen = (...args) => {
    dlopen(...args);
    const module = args[0] as { exports: Dawn };
    if (!/dawn\.node$/.test(basename(args[1])) || typeof module.exports.create !== 'function') return;
    module.exports = behindDawn(module.exports, settings);
    loaded ??= module.exports;
  };
  const dawn = () => loaded ?? (createRequire(import.meta.url)('webgpu') as Dawn);

  for (const name of GLOBALS) defineLazily(globalThis, name, () => Reflect.get(dawn().globals, name));
  if (!('navigator' in globalThis)) defineLazily(globalThis, 'navigator', navigatorOfNode);
  defineLazily(globalThis.navigator, 'gpu', () => dawn().create([]));
}

const request = process.env[RUN_VARIABLE];
if (request) install(JSON.parse(request) as RunRequest);
