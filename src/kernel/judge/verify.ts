// Has the user's `verify` judge a run, for a kernel that has more than one right answer.
import { Callback } from '../../check/callback.js';
import { largest } from '../../compare/perturb.js';
import type { Run } from '../../launch/work.js';
import { showInputs } from '../../report/inputs.js';
import { indent } from '../../report/table.js';
import { allocate, DTYPES } from '../../tensor/dtype.js';
import { type AnyTensor, wrap } from '../../tensor/host-tensor.js';
import { copyTensors } from '../../tensor/traverse.js';
import { diagnostic, type Flaw, type Note } from '../../verdict/diagnostic.js';
import { nest } from '../bind/argument.js';
import type { Placed } from '../lay-out.js';
import type { Prepared } from '../prepare.js';
import type { KernelSpec } from '../spec.js';
import { setupError, WHERE } from '../user-code.js';
import { tensorIn } from './memory.js';

/** The errors that JavaScript itself throws for a mistake in the code, and that no assertion does. */
const MISTAKES = ['ReferenceError', 'SyntaxError', 'TypeError'];

/** A `verify` that has passed so many corrupted forms of an output is taken not to look at it. */
const CORRUPTIONS = 12;

/**
 * Values that are unlike a tensor's, and in no order. Integers are past its length, so that a `verify` which follows
 * them as indices stops, and yet are small, so that one which takes them for counts does too.
 */
function corrupted(tensor: AnyTensor): AnyTensor {
  const { dtype, shape, data } = tensor;
  const made = allocate(dtype, data.length) as Float32Array;
  const { format } = DTYPES[dtype];
  const size = format ? Math.min(3 * largest(data) + 7, format.max / 4) : data.length + 1;
  for (let i = 0; i < made.length; i++) {
    made[i] = format ? format.round(size * ((i % 3) - 1.5)) : size + ((i + 2) % 3);
    if (made[i] === data[i]) made[i] = size + 3;
  }
  return wrap(dtype, shape, made);
}

/** For one run of a check. */
export class Verifier {
  private readonly callback = new Callback(WHERE, 'verify');
  /** For each output, how many corrupted forms it has passed. It is -1 once one has been rejected. */
  private readonly passed = new Map<string, number>();

  constructor(private readonly verify: NonNullable<KernelSpec['verify']>) {}

  private async hear({ bindings, stores, kernelCase, values }: Prepared, tensorOf: (placed: Placed) => AnyTensor) {
    const outputs = bindings.outputs.map((output) =>
      nest(stores.placedOf(output).map((each) => [each.part, tensorOf(each)])),
    );
    const call = () => this.verify(copyTensors(outputs), copyTensors([...kernelCase.args]), values);
    return { outputs, failure: (await this.callback.hear(call)).failure };
  }

  async judge(prepared: Prepared, run: Run): Promise<Flaw | undefined> {
    const { outputs, failure } = await this.hear(prepared, (placed) => tensorIn(run, placed));
    if (!failure) return undefined;
    const { error } = failure;
    if (!MISTAKES.includes((error as Error | undefined)?.name ?? '')) return diagnostic('rejected', { error, outputs });
    const advice = 'That looks like a slip in verify. To reject a result, use assert, throw an Error or return false.';
    const shown = `The outputs were:\n${indent(showInputs(outputs))}`;
    throw setupError(prepared.values, `verify threw ${String(error)}\n${advice} ${shown}`, { cause: error });
  }

  /** For a run that has passed. Shows `verify` each output corrupted in turn, until it has rejected that once. */
  async tryCorrupted(prepared: Prepared, run: Run): Promise<void> {
    for (const target of prepared.outputs) {
      const { name } = target.part;
      const count = this.passed.get(name) ?? 0;
      if (count < 0 || count >= CORRUPTIONS || target.cells.size === 0) continue;
      const tensorOf = (placed: Placed) =>
        placed === target ? corrupted(tensorIn(run, placed)) : tensorIn(run, placed);
      const isPassed = await this.hear(prepared, tensorOf).then(
        ({ failure }) => !failure,
        () => false,
      );
      // Other cases may have been here meanwhile.
      const now = this.passed.get(name) ?? 0;
      this.passed.set(name, isPassed && now >= 0 ? now + 1 : -1);
    }
  }

  notes(): Note[] {
    const blind = [...this.passed].filter(([, count]) => count > 0);
    return [...this.callback.notes(), ...blind.map(([output]) => diagnostic('verify-accepts-anything', { output }))];
  }
}
