// Disposes of what one case makes.
import type { Tensor } from '@tensorflow/tfjs-core';
import type { Tf } from './load.js';

/**
 * Frees all that the body makes. `tf.tidy` cannot wait, and would spare variables and kept tensors: the weights of
 * models, the state of optimizers, and what a gradient that threw had saved for its backward pass.
 */
export async function inScope<R>(tf: Tf, body: () => R | Promise<R>): Promise<R> {
  const engine = tf.engine();
  const { keep, state } = engine;
  const depth = state.scopeStack.length;
  const firstScope = state.nextScopeId;
  const older = new Set(Object.values(engine.registeredVariables));
  const kept: Tensor[] = [];
  engine.keep = (tensor) => {
    if (tensor.scopeId >= firstScope) kept.push(tensor);
    return keep.call(engine, tensor) as typeof tensor;
  };
  engine.startScope('tensorcheck');
  try {
    return await body();
  } finally {
    engine.keep = keep;
    while (engine.state.scopeStack.length > depth) engine.endScope();
    for (const tensor of kept) tensor.dispose();
    for (const variable of Object.values(engine.registeredVariables)) if (!older.has(variable)) variable.dispose();
  }
}
