import { findDifference, Mismatch } from '../compare/values.js';
import { Fault } from '../core/errors.js';
import { type AnyTensor, wrap } from '../tensor/host-tensor.js';
import type { Launch, Run } from './launch.js';

/** Throws if a run wrote where it must not, whether or not its results are right. */
export function checkWrites({ images }: Launch, args: readonly AnyTensor[], { before, after }: Run): void {
  for (const [i, image] of images.entries()) {
    const { name, access, input, output, layout } = image.buffer;
    if (access === 'read') continue;
    const broken = image.brokenGuards(before[i]!, after[i]!);
    if (broken.length > 0) {
      const more = broken.length > 1 ? ` and ${broken.length - 1} more guard cells` : '';
      throw new Fault(
        'write past the end',
        `Write past the end: ${name} has ${image.extent}, and the kernel wrote to ${name}[${broken[0]}]${more}. ` +
          'WebGPU would drop such a write or move it onto a real cell. Look for a missing bounds guard.',
      );
    }
    if (input === undefined || output !== undefined || image.changedCells(before[i]!, after[i]!).length === 0) continue;
    const given = args[input]!;
    const difference = findDifference(wrap(layout.dtype, given.shape, image.dataOf(after[i]!)), given, () => 0);
    const heading = `Input changed: the kernel wrote to ${name}. If that is meant, make it an output with inPlace. In ${name}`;
    if (difference) throw new Mismatch('input changed', heading, difference);
  }
}
