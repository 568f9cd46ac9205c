// Changes a method of one WebGPU object. Its class is left alone, since other devices share that.

type Method = (...args: never[]) => unknown;
type MethodsOf<O> = { [K in keyof O]: O[K] extends Method ? K : never }[keyof O];
type ArgumentsOf<F> = F extends (...args: infer A) => unknown ? A : never;
type ResultOf<F> = F extends (...args: never[]) => infer R ? R : never;

/** Puts `replacement` in the place of a method, if the object has it. It is given the method that was there. */
export function replace<O extends object, K extends MethodsOf<O>>(
  object: O,
  key: K,
  replacement: (original: O[K], ...args: ArgumentsOf<O[K]>) => ResultOf<O[K]>,
): void {
  const method = object[key] as Method | undefined;
  if (!method) return;
  const original = method.bind(object) as O[K];
  object[key] = ((...args: ArgumentsOf<O[K]>) => replacement(original, ...args)) as O[K];
}

/** Calls `observe` after each call of a method that does not throw. */
export function watch<O extends object, K extends MethodsOf<O>>(
  object: O,
  key: K,
  observe: (result: ResultOf<O[K]>, ...args: ArgumentsOf<O[K]>) => void,
): void {
  const method = object[key] as ((...args: ArgumentsOf<O[K]>) => ResultOf<O[K]>) | undefined;
  if (!method) return;
  object[key] = ((...args: ArgumentsOf<O[K]>) => {
    const result = method.apply(object, args);
    observe(result, ...args);
    return result;
  }) as O[K];
}

/** A `watch` whose observers never throw at the caller, whose own call has worked. `onError` hears of it instead. */
export function quietWatch(onError: (error: unknown) => void): typeof watch {
  return (object, key, observe) =>
    watch(object, key, (...args) => {
      try {
        observe(...args);
      } catch (error) {
        onError(error);
      }
    });
}

/** The bytes that `writeBuffer` and its kin mean: `offset` and `length` count the elements of a typed array. */
export function bytesIn(data: GPUAllowSharedBufferSource, offset = 0, length?: number): Uint8Array {
  const unit = (data as { BYTES_PER_ELEMENT?: number }).BYTES_PER_ELEMENT ?? 1;
  const all = ArrayBuffer.isView(data)
    ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength)
    : new Uint8Array(data);
  return all.subarray(offset * unit, length === undefined ? undefined : (offset + length) * unit);
}
