// Runs the user's function, and takes its gradient, on any backend.
import type { Tensor } from '@tensorflow/tfjs-core';
import type { Body, Session } from '../backend/backend.js';
import type { Tf } from '../backend/tfjs/load.js';
import { runAsParty } from '../check/party.js';
import { rerunOn } from '../check/verdicts.js';
import type { Rerun } from '../compare/float-runs.js';
import { CheckError } from '../core/errors.js';
import { isPlainObject, show } from '../core/options.js';
import { itemAt, present } from '../core/present.js';
import { mix32 } from '../core/random.js';
import { type HostTensor, isHostTensor, type LazyTensor, wrap } from '../tensor/host-tensor.js';
import { mapTensors, replaceAll } from '../tensor/traverse.js';

/** One of the inputs with respect to which the gradient is taken. */
export interface Variable {
  /** Where it sits among the inputs, such as `net.layers[0].kernel`. */
  readonly path: string;
  readonly tensor: LazyTensor<'float32'>;
}

/**
 * What one cell of one result counts for in the sum that is differentiated: from 0.5 to 1.5, of either sign. With
 * equal weights, the gradient of a softmax would be zero, and one that ignores `dy` would be right.
 */
export function weightOf(result: number, position: number): number {
  const hash = mix32(mix32(result + 1) + position);
  return ((hash < 0 ? -1 : 1) * (9 + 2 * (hash & 7))) / 16;
}

function floatsIn(value: unknown, path: string, seen: Set<unknown>): Variable[] {
  if (seen.has(value)) return [];
  seen.add(value);
  if (isHostTensor(value)) return value.dtype === 'float32' ? [{ path, tensor: value as Variable['tensor'] }] : [];
  if (Array.isArray(value)) return value.flatMap((item, i) => floatsIn(item, `${path}[${i}]`, seen));
  if (!isPlainObject(value)) return [];
  return Object.entries(value).flatMap(([key, item]) => floatsIn(item, path ? `${path}.${key}` : key, seen));
}

const hidesTensors = (value: unknown): value is object =>
  value instanceof Promise || value instanceof Map || value instanceof Set;

export const isWithin = (path: string, part: string) =>
  path.startsWith(part) && ['', '.', '['].includes(path.charAt(part.length));

/** The user's function, and its gradient on any backend. */
export class Differentiable<V> {
  /** The path of each tensor that has been differentiated by, and whether the tape ever led from it to a result. */
  readonly reached = new Map<string, boolean>();

  constructor(
    private readonly tf: Tf,
    private readonly run: (placed: unknown, backend: unknown) => unknown,
    private readonly wrt: readonly string[] | undefined,
  ) {}

  variablesIn(values: V): Variable[] {
    const all = floatsIn(values, '', new Set());
    return all.filter(({ path }) => this.wrt?.some((part) => isWithin(path, part)) ?? true);
  }

  private resultsOf(placed: unknown, session: Session<Tensor>): Tensor[] {
    const returned = this.run(placed, session.backend);
    if (returned instanceof Promise) {
      returned.catch(() => {});
      throw new CheckError('gradCheck: run returned a promise. It must be synchronous, as tf.grad needs.');
    }
    const results: Tensor[] = [];
    const isTensor = (value: unknown) => value instanceof this.tf.Tensor;
    replaceAll(returned, isTensor, (tensor) => (results.push(tensor), tensor));
    replaceAll(returned, hidesTensors, (container) => {
      throw new CheckError(
        `gradCheck: run returned ${show(container)}, whose tensors would go unchecked. Use a list or a record.`,
      );
    });
    const other = results.find(({ dtype }) => dtype !== 'float32');
    if (results.length > 0 && !other) return results;
    throw new CheckError(
      `gradCheck: run must return a float32 tensor, or a list or record of them, but got ${other ? `a tensor of ${other.dtype}` : show(returned)}.`,
    );
  }

  /** The data of each result. */
  forward(session: Session<Tensor>, values: V): Promise<Float32Array[]> {
    return runAsParty(session.backend.name, () => session.run(this.forwardBody(session, values)));
  }

  private forwardBody(session: Session<Tensor>, values: V): Body<Tensor, Float32Array[]> {
    return (place) => {
      const results = this.resultsOf(mapTensors(values, place), session);
      return Promise.all(results.map(async (result) => (await result.data<'float32'>()).slice()));
    };
  }

  /** Runs the function, or its gradient, on the simulator. Undefined for a backend that runs no WGSL. */
  rerun(what: 'forward' | 'gradients', session: Session<Tensor>, values: V): Rerun | undefined {
    if (what === 'forward') return rerunOn(session, this.forwardBody(session, values));
    return rerunOn(session, async (place) =>
      (await this.gradientsBody(session, values)(place)).map(({ data }) => data),
    );
  }

  /** Stands for the weighted sum of the results on the tape, without running kernels that are not the user's. */
  private weightedSum(results: Tensor[]): Tensor {
    const { tf } = this;
    const weights = ({ size, shape }: Tensor, result: number) =>
      tf.tensor(
        Float32Array.from({ length: size }, (_, position) => weightOf(result, position)),
        shape,
      );
    return tf.customGrad(() => ({ value: tf.scalar(0), gradFunc: () => results.map(weights) }))(...results);
  }

  /** The gradient for each of `variablesIn(values)`. */
  gradients(session: Session<Tensor>, values: V): Promise<HostTensor<'float32'>[]> {
    return runAsParty(session.backend.name, () => session.run(this.gradientsBody(session, values)));
  }

  private gradientsBody(session: Session<Tensor>, values: V): Body<Tensor, HostTensor<'float32'>[]> {
    const engine = this.tf.engine();
    return async (place) => {
      const placed = new Map<unknown, Tensor>();
      const inputs = mapTensors(values, (host) => placed.set(host, place(host as Variable['tensor'])).get(host));
      const variables = this.variablesIn(values);
      const own = variables.map(({ tensor }) => present(placed.get(tensor)));
      const sources = [...own];
      const loss = () => {
        const results = this.resultsOf(inputs, session);
        // A model's weights are variables that share the inputs' data, which the tape takes for other tensors.
        const weights = Object.values(engine.registeredVariables);
        sources.push(...weights.filter((weight) => own.some(({ dataId }) => dataId === weight.dataId)));
        return this.weightedSum(results);
      };
      const { grads } = engine.gradients(loss, sources, undefined, true);
      const parts = await Promise.all(grads.map(async (grad: Tensor | undefined) => grad?.data<'float32'>()));
      return own.map(({ dataId, shape, size }, variable) => {
        const mine = parts.filter((part, i) => part && itemAt(sources, i).dataId === dataId) as Float32Array[];
        const { path } = itemAt(variables, variable);
        this.reached.set(path, this.reached.get(path) || mine.length > 0);
        const total = mine.reduce(
          (sum, part) => sum.map((value, i) => value + itemAt(part, i)),
          new Float32Array(size),
        );
        return wrap('float32', shape, total);
      });
    };
  }
}
