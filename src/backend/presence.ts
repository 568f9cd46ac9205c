// Tells at once whether a backend is there, for `devices()`, which cannot wait for one to open.
import type { Backend } from './backend.js';
import { findPackage, notInstalled } from './peers.js';
import { whyNoWebGl } from './tfjs/webgl/launch.js';
import { searchDrivers, defaultAdapter } from './webgpu/drivers.js';

function lacksPackage(wanted: string, ...alternatives: string[]): string | undefined {
  if ([wanted, ...alternatives].some((name) => findPackage(name))) return undefined;
  return notInstalled(wanted);
}

function lacksAdapter(wanted = defaultAdapter()): string | undefined {
  for (const { driver } of searchDrivers(wanted)) if (driver) return undefined;
  return `no WebGPU adapter was found${wanted ? ` by the name ${wanted}` : ''}. Run \`npx tensorcheck doctor\` to see why.`;
}

function lacksEngine(engine: string): string | undefined {
  if (engine === 'tensorflow') return lacksPackage('@tensorflow/tfjs-node-gpu', '@tensorflow/tfjs-node');
  if (engine === 'webgl') return whyNoWebGl();
  return lacksPackage(`@tensorflow/tfjs-backend-${engine}`) ?? (engine === 'webgpu' ? lacksAdapter() : undefined);
}

/** Why a backend is missing, as far as that can be told at once and without loading it. */
export function absenceOf({ name, ownDevice }: Backend): string | undefined {
  const [, family, variant] = /^(webgpu|tfjs)(?:[:-](.+))?$/s.exec(name) ?? [];
  if (family === 'webgpu') return ownDevice ? undefined : lacksAdapter(variant);
  if (family !== 'tfjs') return undefined;
  return lacksPackage('@tensorflow/tfjs-core') ?? (variant === undefined ? undefined : lacksEngine(variant));
}
