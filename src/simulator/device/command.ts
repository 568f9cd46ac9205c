// One step of a device's queue, as the mirror holds it until it is submitted.
import type { Contents, Region } from './contents.js';
import type { DeviceRun } from './device-run.js';

/** Only moves bytes, so the mirror of a real device can follow it at little cost. */
export interface Transfer {
  readonly kind: 'transfer';
  /** Undefined if the bytes come from the host. */
  readonly source?: Contents;
  readonly target: Region;
  apply(): void;
}

/** Makes new bytes, which the mirror knows only if it does the work itself. */
export interface Work {
  readonly kind: 'work';
  readonly isDispatch?: boolean;
  targets(): readonly Region[] | 'anything';
  execute(run: DeviceRun): void;
}

export type Command = Transfer | Work;

/** Work that the simulator cannot do. */
export function impossible(error: unknown): Work {
  return {
    kind: 'work',
    targets: () => 'anything',
    execute() {
      throw error;
    },
  };
}

export function writeBytes(contents: Contents, offset: number, bytes: Uint8Array): Transfer {
  const target = { contents, offset, size: bytes.length };
  return { kind: 'transfer', target, apply: () => contents.memory.write(offset, bytes) };
}

export function clearBytes(contents: Contents, offset: number, size: number): Transfer {
  return { kind: 'transfer', target: { contents, offset, size }, apply: () => contents.memory.clear(offset, size) };
}

export function copyBytes(source: Contents, from: number, contents: Contents, offset: number, size: number): Transfer {
  const apply = () => contents.memory.copyFrom(source.memory, from, offset, size);
  return { kind: 'transfer', source, target: { contents, offset, size }, apply };
}

export const TIMESTAMP_BYTES = 8;

export function writeTimestamp(querySet: Contents, index: number): Work {
  const offset = index * TIMESTAMP_BYTES;
  return {
    kind: 'work',
    targets: () => [{ contents: querySet, offset, size: TIMESTAMP_BYTES }],
    execute: () => querySet.memory.write(offset, new Uint8Array(BigUint64Array.of(process.hrtime.bigint()).buffer)),
  };
}
