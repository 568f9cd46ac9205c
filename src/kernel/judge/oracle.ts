// The oracle of one case of a kernel: its reference, its `verify`, or with neither the shader itself in plain order.
import type { Comparer } from '../../compare/comparer.js';
import type { Tolerance } from '../../compare/tolerance.js';
import { itemAt } from '../../core/present.js';
import type { Run } from '../../launch/work.js';
import { FLOAT32 } from '../../tensor/float-format.js';
import { wrap } from '../../tensor/host-tensor.js';
import { tensorsIn } from '../../tensor/traverse.js';
import { diagnostic, type Flaw } from '../../verdict/diagnostic.js';
import type { Inquiry, Oracle } from '../../verdict/oracle.js';
import type { Returned, UndefinedPart } from '../../verdict/subject.js';
import type { Case } from '../cases/describe.js';
import { forgiveIndeterminate } from '../indeterminate.js';
import type { Prepared } from '../prepare.js';
import { changedInput, stillPoisoned, strayWrite, tensorIn } from './memory.js';
import { variation } from './variation.js';
import type { Verifier } from './verify.js';

export class KernelOracle implements Oracle<Run> {
  constructor(
    private readonly prepared: Prepared,
    private readonly tolerance: Tolerance,
    private readonly comparer: Comparer<Case>,
    private readonly verifier: Verifier | undefined,
  ) {}

  accepts({ hazard, output }: UndefinedPart): boolean {
    // An append leaves the end of its output alone, and `verify` is given poison of several kinds there.
    if (!hazard) return this.verifier !== undefined;
    const expected = output && this.prepared.expected?.[output.index];
    return expected !== undefined && !output?.elements.some((i) => Math.abs(itemAt(expected, i)) <= FLOAT32.max);
  }

  inspect({ result }: Returned<Run>, { hasSimulator }: Inquiry<Run>): Flaw | undefined {
    const { kept, stores, outputs, expected } = this.prepared;
    const unwritten =
      hasSimulator || !expected ? [] : outputs.map((placed, i) => stillPoisoned(result, placed, itemAt(expected, i)));
    return [...kept.map((placed) => changedInput(result, placed)), strayWrite(result, stores), ...unwritten].find(
      Boolean,
    );
  }

  private async compare(run: Run, expected: readonly Float64Array[], inquiry: Inquiry<Run>): Promise<Flaw | undefined> {
    const { kernelCase, outputs } = this.prepared;
    const pairs = outputs.map((placed, i) => {
      const actual = tensorIn(run, placed);
      const wanted = itemAt(expected, i);
      const meant =
        this.tolerance === 'auto'
          ? forgiveIndeterminate(actual.data as Float32Array, wanted, tensorsIn(kernelCase.args))
          : wanted;
      return { path: placed.part.name, actual, expected: wrap('float64', placed.shape, meant) };
    });
    const { hasSimulator, isOnSimulator, checkTime } = inquiry;
    const disagreements = await this.comparer.compare(kernelCase, pairs, {
      rerun: hasSimulator ? inquiry.rerun() : undefined,
      ranOn: isOnSimulator ? 'simulator' : hasSimulator ? 'checked driver' : 'driver',
      steps: outputs.map(({ cells }) => cells.stepAt?.bind(cells)),
      checkTime,
    });
    const first = disagreements.findIndex(Boolean);
    if (first < 0) return undefined;
    const comparison = { of: 'kernel', output: itemAt(pairs, first).path } as const;
    return diagnostic('wrong-value', { ...itemAt(disagreements, first), comparison });
  }

  async judge({ result }: Returned<Run>, inquiry: Inquiry<Run>): Promise<Flaw | undefined> {
    const { prepared, verifier } = this;
    if (prepared.expected) return this.compare(result, prepared.expected, inquiry);
    if (verifier) return verifier.judge(prepared, result);
    return inquiry.hasSimulator ? variation(prepared, result, inquiry) : undefined;
  }
}
