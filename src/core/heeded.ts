/** A promise that knows whether anyone has asked for its outcome, by `await`, `then` or `catch`. */
export class HeededPromise<T> extends Promise<T> {
  static override readonly [Symbol.species] = Promise;
  heeded = false;
  private onHeeded: (() => void) | undefined;

  static of<T>(outcome: T | Promise<T>, onHeeded?: () => void): HeededPromise<T> {
    const promise = new HeededPromise<T>((resolve) => resolve(outcome));
    promise.onHeeded = onHeeded;
    return promise;
  }

  override then<A = T, B = never>(
    onFulfilled?: ((value: T) => A | PromiseLike<A>) | null,
    onRejected?: ((reason: unknown) => B | PromiseLike<B>) | null,
  ): Promise<A | B> {
    if (!this.heeded) this.onHeeded?.();
    this.heeded = true;
    return super.then(onFulfilled, onRejected);
  }
}
