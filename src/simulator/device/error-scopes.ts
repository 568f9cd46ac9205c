// Keeps a device's error scopes in JavaScript. Dawn answers `popErrorScope` only on a later turn of the event loop, but
// raises an error that no scope of its own takes at once. So with no scope left to Dawn, the simulator knows whether a
// call was refused as soon as it returns, and no work is still waiting when a program exits.
import { HeededPromise } from '../../core/heeded.js';
import { replace } from './intercept.js';

/** A call that the device did not accept. */
export interface Refusal {
  /** Dawn's text for the first error that led to it. The call's own often just says that some object is invalid. */
  readonly cause: string;
  /** Calls `listener` if the program asks for the error of the scope that took this one. */
  whenRead(listener: () => void): void;
}

interface Scope {
  readonly filter: GPUErrorFilter;
  error: GPUError | null;
  readonly readers: (() => void)[];
}

const FILTERS: Readonly<Record<string, GPUErrorFilter>> = {
  GPUValidationError: 'validation',
  GPUOutOfMemoryError: 'out-of-memory',
  GPUInternalError: 'internal',
};

/** Must be called before anyone else listens to the device. Gives a function that makes a call, and tells its refusal. */
export function keepErrorScopes(device: GPUDevice): (call: () => void) => Refusal | undefined {
  const scopes: Scope[] = [];
  let cause: string | undefined;
  let latest: { readonly scope: Scope | undefined } | undefined;

  device.addEventListener('uncapturederror', (event) => {
    const { error } = event;
    const scope = scopes.findLast(({ filter }) => filter === FILTERS[error.constructor.name]);
    cause ??= error.message.trim();
    latest = { scope };
    if (!scope) return;
    scope.error ??= error;
    event.preventDefault();
    event.stopImmediatePropagation();
  });
  // A call that is not valid goes to Dawn, which throws or rejects as a browser does.
  replace(device, 'pushErrorScope', (push, filter) =>
    Object.values(FILTERS).includes(filter) ? void scopes.push({ filter, error: null, readers: [] }) : push(filter),
  );
  replace(device, 'popErrorScope', (pop) => {
    const scope = scopes.pop();
    if (!scope) return pop();
    return HeededPromise.of(scope.error, () => scope.readers.forEach((reader) => reader()));
  });

  return (call) => {
    const before = latest;
    call();
    if (latest === before) return undefined;
    const scope = latest?.scope;
    const refusal = { cause: cause ?? '', whenRead: (listener: () => void) => void scope?.readers.push(listener) };
    cause = undefined;
    return refusal;
  };
}
