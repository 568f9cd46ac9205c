import { fieldsOf } from '../core/choice.js';
import { checkOneOf } from '../core/options.js';
import { type Backend, BACKEND_NAMES } from './backend.js';
import { cpu } from './cpu.js';
import { simulator } from './simulator/backend.js';
import { tfjs } from './tfjs/backend.js';
import type { TfjsName } from './tfjs/engines.js';
import { webgpu } from './webgpu/backend.js';

/** The built-in backend that has this name in reports. */
export function backendNamed(where: string, name: string): Backend {
  checkOneOf(where, 'backend', name, BACKEND_NAMES);
  if (name === 'simulator') return simulator();
  return name === 'cpu' ? cpu() : name === 'webgpu' ? webgpu() : tfjs(name.slice('tfjs-'.length) as TfjsName);
}

/** Whether `backendNamed` can make this value again from its name. */
export function isBuiltInBackend(value: unknown): value is Backend {
  const { name, open, ownDevice, variant } = fieldsOf(value);
  return typeof open === 'function' && !ownDevice && !variant && BACKEND_NAMES.some((known) => known === name);
}
