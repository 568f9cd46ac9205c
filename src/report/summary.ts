import type { DeviceKind } from '../backend/backend.js';

export interface BackendSummary {
  readonly name: string;
  readonly device: string;
  readonly kind: DeviceKind;
  /** Runs of the code under test. The harness's own shaders are not counted. */
  readonly dispatches: number;
  readonly bytesUploaded: number;
}

export interface Skip {
  readonly name: string;
  readonly reason: string;
}

/** What a check did. */
export interface RunSummary {
  /** Examples and generated cases that ran. It is 0 if the check was skipped. */
  readonly runs: number;
  readonly discarded: number;
  readonly seed: number;
  readonly backends: readonly BackendSummary[];
  readonly skipped: readonly Skip[];
}

export function showBackend({ name, device, kind }: Pick<BackendSummary, 'name' | 'device' | 'kind'>): string {
  return `${name} on ${device}${kind === 'cpu' ? '' : ` (${kind})`}`;
}
