// What passes between the audit and the child process in which a backend runs.
import { resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { DeviceKind } from '../backend/backend.js';
import type { Launch } from '../backend/tfjs/webgl/launch.js';
import { isPlainObject } from '../core/options.js';
import type { Operation } from './operation.js';

/** A tensor as plain data. Nothing says that `data` fits `shape`: that is one of the faults to be found. */
export interface Plain {
  readonly dtype: string;
  readonly shape: readonly number[];
  readonly data: ArrayLike<number>;
}

/** Marks a tensor among the arguments. */
export interface Packed {
  readonly $tensor: Plain;
}

export const isPacked = (value: unknown): value is Packed => isPlainObject(value) && '$tensor' in value;

/** Where a function is: on `tf`, in `source` (an expression), or in a module. */
export interface Callee {
  readonly op: string;
  readonly source?: string;
  readonly module?: string;
}

/** A method's text is no expression on its own, so it is put back into an object. */
function expressionFor(run: (...args: never[]) => unknown): string {
  const text = String(run);
  const method = /^(async\s+)?(?!function\b|async\b)[\w$]+\s*\(/.test(text);
  return method ? `Object.values({ ${text} })[0]` : text;
}

export function calleeOf({ op, run, module }: Operation): Callee {
  if (run) return { op, source: expressionFor(run) };
  if (module === undefined) return { op };
  return {
    op,
    module: String(module).startsWith('file:') ? String(module) : pathToFileURL(resolve(String(module))).href,
  };
}

/** Which shaders WebGL may reuse for other shapes: see webgl-haste.ts. Other backends take no notice. */
export type Haste = 'none' | 'transfers' | 'all';

export interface Request {
  readonly callee: Callee;
  readonly args: unknown;
  /** Start the backend anew first, so that nothing which earlier calls left behind can matter. */
  readonly fresh: boolean;
  readonly haste: Haste;
}

/** The ways in which a call can end without a result. */
export type Ending = 'threw' | 'trapped' | 'device error' | 'crashed' | 'hung';

export type Answer = (
  | { readonly status: 'returned'; readonly outputs: readonly Plain[] }
  | { readonly status: Ending; readonly message: string }
) & {
  /** The kernels that the call ran, in order. Absent if its process did not live to say. */
  readonly kernels?: readonly string[];
  /** On the simulator: a hazard in the call's shaders. */
  readonly hazard?: { readonly message: string; readonly hazard: string };
};

export interface Reply {
  /** `'unusable'` blames the row, not the backend. */
  readonly answer: Answer | { readonly status: 'unusable'; readonly message: string };
  readonly dispatches: number;
  /** How much `tf.memory().numTensors` grew. */
  readonly tensorsLeft: number;
}

/** The backend could not be started anew. That is no fault of the call, which a new process must make. */
export interface Worn {
  readonly worn: true;
}

/** What a script must do to reach the adapter that the audit ran on. */
export interface DriverSetup {
  readonly flags: readonly string[];
  readonly env?: Readonly<Record<string, string>>;
  /** A Vulkan loader to load first, where the system may have none. */
  readonly loader?: string;
  readonly request?: object;
  readonly isSimulator?: boolean;
}

export interface Device {
  readonly device: string;
  readonly kind: DeviceKind;
  /** Of TensorFlow.js. */
  readonly version: string;
  /** Set on WebGPU. */
  readonly driver?: DriverSetup;
  /** Set on WebGL. */
  readonly browser?: Launch;
}

/** A child's first message. */
export type Greeting = Device | { readonly missing: string };
