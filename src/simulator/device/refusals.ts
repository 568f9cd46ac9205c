// Learns which calls Dawn refuses, so that the simulator does not run them. That takes an error scope of our own
// around the call, so each error is then handed on to where it would have gone.
import { replace, watch } from './intercept.js';

interface Scope {
  readonly filter: GPUErrorFilter;
  /** The first error that was taken from it. */
  taken: Promise<GPUError | null> | undefined;
}

async function firstOf(first: Promise<GPUError | null> | undefined, second: Promise<GPUError | null>) {
  return (await first) ?? second;
}

/** Gives a function that makes a call, and later says whether the device accepted it. */
export function validator(device: GPUDevice, UncapturedError: typeof GPUUncapturedErrorEvent) {
  const push = device.pushErrorScope.bind(device);
  const pop = device.popErrorScope.bind(device);
  const scopes: Scope[] = [];
  let isDestroyed = false;
  watch(device, 'destroy', () => void (isDestroyed = true));
  watch(device, 'pushErrorScope', (_, filter) => void scopes.push({ filter, taken: undefined }));
  replace(device, 'popErrorScope', () => {
    const taken = scopes.pop()?.taken;
    return taken ? firstOf(pop(), taken) : pop();
  });

  const raise = (error: GPUError) => {
    // Dawn prints one too.
    console.error(`validation:\n${error.message}`);
    device.dispatchEvent(new UncapturedError('uncapturederror', { error }));
  };

  return (call: () => void): Promise<boolean> => {
    let popped: Promise<GPUError | null>;
    push('validation');
    try {
      call();
    } finally {
      popped = pop().catch(() => null);
    }
    const scope = scopes.findLast(({ filter }) => filter === 'validation');
    if (scope) scope.taken = firstOf(scope.taken, popped);
    // A destroyed device reports nothing, and does nothing.
    const wasAlive = !isDestroyed;
    return popped.then((error) => {
      if (error && !scope) raise(error);
      return wasAlive && !error;
    });
  };
}
