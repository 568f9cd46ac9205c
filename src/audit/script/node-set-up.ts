// The lines with which a finding's script starts a backend in Node.
import { ON_DEVICE_FLAGS, type TfjsName } from '../../backend/tfjs/engines.js';
import { CUDA_VARIABLES } from '../../backend/tfjs/native.js';
import type { DriverSetup } from '../protocol.js';
import { literal } from './literal.js';

function driverLines({ env, loader }: DriverSetup): string[] {
  const assign = `Object.assign(process.env, ${literal(env ?? {})});`;
  if (!loader) return env ? [assign] : [];
  return [
    "// The software driver that the audit used. Where it is absent, the system's own is used.",
    `const loader = ${literal(loader)};`,
    "if ((await import('node:fs')).existsSync(loader)) {",
    `  ${assign}`,
    '  try { process.dlopen({ exports: {} }, loader, 0x1002); } catch { /* It is no addon, but it stays loaded. */ }',
    '}',
  ];
}

const SIMULATOR_LINES = [
  'const hazards = [];',
  "const gpu = await (await import('tensorcheck/webgpu')).simulatedGpu({ onHazard: (report) => hazards.push(report) });",
  "Object.defineProperty(globalThis, 'navigator', { value: { gpu, userAgent: '' } });",
];

function webgpuLines(driver: DriverSetup = { flags: [] }): string[] {
  if (driver.isSimulator) return SIMULATOR_LINES;
  return [
    ...driverLines(driver),
    "const { create, globals } = await import('webgpu');",
    `const dawn = create(${literal(driver.flags)});`,
    `const gpu = { requestAdapter: () => dawn.requestAdapter(${driver.request ? literal(driver.request) : ''}) };`,
    "Object.defineProperty(Object.assign(globalThis, globals), 'navigator', { value: { gpu, userAgent: '' } });",
  ];
}

const TENSORFLOW_LINES = [
  '// On CUDA: compute in float32, not TF32, and leave memory for others.',
  ...Object.entries(CUDA_VARIABLES).map(([name, value]) => `process.env.${name} ||= '${value}';`),
  '// tfjs-node needs two functions that newer Node lacks.',
  "const { default: util } = await import('node:util');",
  'util.isNullOrUndefined ??= (value) => value === null || value === undefined;',
  'util.isArray ??= Array.isArray;',
];

function loadLine(name: TfjsName): string {
  if (name === 'tensorflow')
    return "await import('@tensorflow/tfjs-node-gpu').catch(() => import('@tensorflow/tfjs-node'));";
  // Only tensorcheck can join a module in Node to WebGL in a browser.
  if (name === 'webgl')
    return "await (await import('tensorcheck/tfjs')).tfjs('webgl').open({ allowed: () => true, timeoutMs: 60000 });";
  return `await import('@tensorflow/tfjs-backend-${name}');`;
}

/** Makes a loaded backend the active one. */
export function activationLines(name: TfjsName): string[] {
  return [
    `if (!(await tf.setBackend('${name}'))) throw new Error('The ${name} backend did not start.');`,
    ...Object.entries(ON_DEVICE_FLAGS[name] ?? {}).map(
      ([flag, value]) => `tf.env().set('${flag}', ${value}); // Or small tensors never reach the GPU.`,
    ),
  ];
}

/** Defines `tf`, with the backend active, and `own` if the function is in a module. */
export function nodeSetUp(name: TfjsName, driver?: DriverSetup, module?: string): string[] {
  return [
    ...(name === 'webgpu' ? webgpuLines(driver) : []),
    ...(name === 'tensorflow' ? TENSORFLOW_LINES : []),
    "const tf = await import('@tensorflow/tfjs-core');",
    loadLine(name),
    ...(module ? [`const own = await import(${literal(module)});`] : []),
    ...activationLines(name),
  ];
}
