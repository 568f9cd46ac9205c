// What a backend is: a name that costs nothing to make, and a session that is open for one check.
import { CheckError } from '../core/errors.js';
import { show } from '../core/options.js';
import type { DeviceRun } from '../simulator/device/device-run.js';
import type { DType } from '../tensor/dtype.js';
import type { AnyTensor } from '../tensor/host-tensor.js';
import type { SimulatorOptions } from './simulator/options.js';

export type DeviceKind = 'hardware' | 'software' | 'cpu';

/** The values of `TENSORCHECK_REQUIRE`. */
export type Requirement = 'webgpu' | 'hardware';

/** Somewhere to compute, whose tensors are of type `T`. Making one costs nothing: it is opened when a check runs. */
export interface Backend<T = unknown> {
  /** Its name in reports and in `TENSORCHECK_BACKENDS`. */
  readonly name: string;
  /** The dtypes that it holds on every device. */
  readonly dtypes: readonly DType[];
  /** Never set. It only carries the type. */
  readonly tensorType?: T;
  /** @internal The requirements under which it is a failure, not a skip, for this backend to be without a GPU. */
  readonly requiredBy: readonly Requirement[];
  /** @internal The user's own device, if it runs on one. Two backends with one name and one such device are the same. */
  readonly ownDevice?: object;
  /** @internal Its options, if they set it apart from another backend of its name. */
  readonly variant?: string;
  /** @internal Rejects with `Unavailable` if it is missing. */
  open(request: OpenRequest): Promise<Session<T>>;
}

export interface OpenRequest {
  /** Limits a backend that picks among several. */
  readonly allowed: (name: string) => boolean;
  /** How long a device may take over one case. */
  readonly timeoutMs: number;
  /** Asks for a device that nothing has used, if the backend can make one. Closing the session destroys it. */
  readonly isFresh?: boolean;
}

/** What a backend has done for one check. */
export interface Usage {
  /** Runs of the code under test: compute dispatches on a WebGPU device, kernels or calls elsewhere. */
  dispatches: number;
  bytesUploaded: number;
}

/** One case. `place` makes a host tensor on the backend. */
export type Body<T, R> = (place: (tensor: AnyTensor) => T) => R | Promise<R>;

/** The ways to run a case on a WebGPU device whose calls the simulator follows. */
export interface Mirrored<T> {
  /** Like `Session.run`, but the simulator executes the dispatches, and what the body reads back is its result. */
  simulate<R>(run: DeviceRun, body: Body<T, R>): Promise<R>;
  /** Like `Session.run`. It calls `onPoison` if the body places a poisoned tensor, and reads back what looks like its bits. */
  runWatchingPoison<R>(body: Body<T, R>, onPoison: () => void): Promise<R>;
}

/** A backend, open for the length of one check. */
export interface Session<T = unknown> {
  readonly backend: Backend<T>;
  readonly device: string;
  readonly kind: DeviceKind;
  readonly usage: Usage;
  /**
   * Runs one case with this backend active. What `place` makes is freed afterwards, and an error on the device
   * takes the place of the body's own outcome. Cases must not overlap. It fails on no hazard: see check/verdicts.ts.
   */
  run<R>(body: Body<T, R>): Promise<R>;
  /** Only WebGPU has it. */
  readonly mirrored?: Mirrored<T>;
  /** Only if its device is the simulator. */
  readonly simulator?: SimulatorOptions;
  /** Whether its backend can be opened on a fresh device. */
  readonly isRenewable?: boolean;
  close(): Promise<void>;
}

/** A backend that is not there. The message gives the cause and the remedy. */
export class Unavailable extends Error {
  override name = 'Unavailable';
}

/** The names of the built-in backends. A saved case of `devices()` holds a place in this list, so new ones go last. */
export const BACKEND_NAMES = [
  'cpu',
  'webgpu',
  'tfjs-cpu',
  'tfjs-wasm',
  'tfjs-webgpu',
  'tfjs-tensorflow',
  'tfjs-webgl',
  'simulator',
] as const;

export const isSameBackend = (one: Backend, other: Backend) =>
  one.name === other.name && one.ownDevice === other.ownDevice && one.variant === other.variant;

export function checkBackend(where: string, name: string, value: unknown): Backend {
  if (typeof (value as Partial<Backend> | undefined)?.open === 'function') return value as Backend;
  const remedy = typeof value === 'function' ? 'Call it' : 'Use cpu(), webgpu() or tfjs()';
  throw new TypeError(`${where}: ${name} must be a backend, but got ${show(value)}. ${remedy}.`);
}

export function unsupportedDType(backend: Backend, dtype: DType): CheckError {
  return new CheckError(
    `${backend.name} has no ${dtype}, and a cast would test something else. Generate one of: ${backend.dtypes.join(', ')}.`,
  );
}

export type TensorOf<B> = B extends Backend<infer T> ? T : never;

/** Inputs as a body receives them on a backend whose tensors are `T`. */
export type Placed<V, T> = [T] extends [AnyTensor] ? V : Replaced<V, T>;

/** A backend that has layouts fills in the fields that the host tensor has. */
type WithFieldsOf<V, T> = V extends { readonly layout: string } ? T & Required<Pick<T, keyof T & keyof V>> : T;

type Replaced<V, T> = V extends AnyTensor
  ? WithFieldsOf<V, T>
  : V extends ((...args: never[]) => unknown) | ArrayBufferView | Date | Backend
    ? V
    : V extends object
      ? { [K in keyof V]: Replaced<V[K], T> }
      : V;
