// Vulkan and EGL choose their driver from the environment of the process. `process.env` is not always that: jest gives
// each test file a copy, and so does Node for each worker thread, as under `vitest --pool=threads`.

type Variables = Readonly<Record<string, string>>;

/**
 * The source of a function that takes hold of variables (+1) or lets go of them (-1), for the main thread to evaluate.
 * Several workers may hold one variable at once, so it is put back only when the last of them lets go.
 */
const HOLD = `(variables, change) => {
  const held = (process[Symbol.for('tensorcheck.environment')] ??= new Map());
  for (const [name, value] of Object.entries(variables)) {
    const hold = held.get(name) ?? { before: process.env[name], holders: 0 };
    hold.holders += change;
    if (hold.holders > 0) held.set(name, hold);
    else held.delete(name);
    if (change > 0) process.env[name] = value;
    else if (hold.holders === 0 && hold.before === undefined) delete process.env[name];
    else if (hold.holders === 0) process.env[name] = hold.before;
  }
}`;

/** The inspector's in-process channel is the one way for a worker to run code on a main thread that is not its own. */
function evaluateOnMainThread(expression: string): Promise<void> {
  const session = new (process.getBuiltinModule('node:inspector').Session)();
  session.connectToMainThread();
  // A pending answer does not keep a worker alive.
  const keepAlive = setInterval(() => {}, 1000);
  return new Promise<void>((resolve, reject) =>
    session.post('Runtime.evaluate', { expression }, (error) => (error ? reject(error) : resolve())),
  ).finally(() => {
    clearInterval(keepAlive);
    session.disconnect();
  });
}

/** Runs `body`, which must be synchronous, while native code sees these variables. */
export async function withNativeEnv<T>(variables: Variables, body: () => T): Promise<T> {
  if (Object.keys(variables).length === 0) return body();
  const hold = (change: 1 | -1) => `(${HOLD})(${JSON.stringify(variables)}, ${change})`;
  const { isMainThread } = process.getBuiltinModule('node:worker_threads');
  const { runInThisContext } = process.getBuiltinModule('node:vm');
  // On the main thread nothing is awaited in between, so no other code sees the values.
  if (isMainThread) runInThisContext(hold(1));
  else await evaluateOnMainThread(hold(1));
  try {
    return body();
  } finally {
    if (isMainThread) runInThisContext(hold(-1));
    else await evaluateOnMainThread(hold(-1));
  }
}
