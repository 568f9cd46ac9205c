// Has the user's `verify` judge a run, for a kernel that has more than one right answer.
import { stopTrackingAssertions } from '../../check/assert-close.js';
import { Callback } from '../../check/callback.js';
import { largest } from '../../compare/perturb.js';
import { watched } from '../../core/minimize.js';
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

/** Only one case with more output elements than this is kept to be corrupted. */
const MAX_KEPT_SIZE = 2 ** 20;

const LEAST_PATIENCE_MS = 200;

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

/** A corrupted output, such as a list with no end, can send `verify` into an endless loop. So its call has a limit. */
function callWithin(timeout: number, call: () => unknown): unknown {
  const { runInNewContext } = process.getBuiltinModule('node:vm');
  return runInNewContext('call()', { call }, { timeout: Math.ceil(timeout) });
}

/** For one run of a check. */
export class Verifier {
  private readonly callback = new Callback(WHERE, 'verify');
  /** Some cases that have passed, with their runs. */
  private readonly samples: (readonly [Prepared, Run])[] = [];
  private slowestMs = 0;

  constructor(private readonly verify: NonNullable<KernelSpec['verify']>) {}

  private async hear(
    { bindings, stores, kernelCase, values }: Prepared,
    tensorOf: (placed: Placed) => AnyTensor,
    within = (call: () => unknown) => call(),
  ) {
    const outputs = bindings.outputs.map((output) =>
      nest(stores.placedOf(output).map((each) => [each.part, tensorOf(each)])),
    );
    const call = () => this.verify(copyTensors(outputs), copyTensors([...kernelCase.args]), values);
    return { outputs, failure: (await this.callback.hear(() => within(call))).failure };
  }

  async judge(prepared: Prepared, run: Run): Promise<Flaw | undefined> {
    const timed = (call: () => unknown) => {
      const start = performance.now();
      const result = call();
      this.slowestMs = Math.max(this.slowestMs, performance.now() - start);
      return result;
    };
    const { outputs, failure } = await this.hear(prepared, (placed) => tensorIn(run, placed), timed);
    if (!failure) return undefined;
    const { error } = failure;
    if (!MISTAKES.includes((error as Error | undefined)?.name ?? '')) return diagnostic('rejected', { error, outputs });
    const advice = 'That looks like a slip in verify. To reject a result, use assert, throw an Error or return false.';
    const shown = `The outputs were:\n${indent(showInputs(outputs))}`;
    throw setupError(prepared.values, `verify threw ${String(error)}\n${advice} ${shown}`, { cause: error });
  }

  /** For a run that has passed. */
  keep(prepared: Prepared, run: Run): void {
    const size = prepared.outputs.reduce((sum, { cells }) => sum + cells.size, 0);
    if (this.samples.length < CORRUPTIONS && (size <= MAX_KEPT_SIZE || this.samples.length === 0))
      this.samples.push([prepared, run]);
  }

  private async acceptsCorrupted([prepared, run]: readonly [Prepared, Run], target: Placed): Promise<boolean> {
    const tensorOf = (placed: Placed) => (placed === target ? corrupted(tensorIn(run, placed)) : tensorIn(run, placed));
    const timeoutMs = LEAST_PATIENCE_MS + 10 * this.slowestMs;
    const heard = this.hear(prepared, tensorOf, (call) => callWithin(timeoutMs, call));
    // Throwing of any kind, and taking too long, show that it looks at the output.
    return watched(heard, { timeoutMs: 10 * timeoutMs }).then(
      ({ failure }) => !failure,
      () => false,
    );
  }

  /** The corrupted outputs come after the last case, so that a `verify` which keeps state cannot fail a case by them. */
  async finish(): Promise<Note[]> {
    const notes = this.callback.notes();
    const isBlind = new Map<string, boolean>();
    for (const sample of this.samples) {
      for (const target of sample[0].outputs) {
        const { name } = target.part;
        if (target.cells.size > 0 && isBlind.get(name) !== false)
          isBlind.set(name, await this.acceptsCorrupted(sample, target));
      }
    }
    stopTrackingAssertions();
    for (const [output, blind] of isBlind) if (blind) notes.push(diagnostic('verify-accepts-anything', { output }));
    return notes;
  }
}
