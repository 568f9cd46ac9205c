import { type Difference, findDifference, Mismatch } from '../../compare/values.js';
import { Fault } from '../../core/errors.js';
import { type AnyTensor, wrap } from '../../tensor/host-tensor.js';
import type { Conditions, Launch, Run } from './launch.js';
import { otherPoison } from './poison.js';

/** Throws if a run wrote where it must not, whether or not its results are right. */
export function checkWrites({ images }: Launch, args: readonly AnyTensor[], { before, after }: Run): void {
  for (const [i, image] of images.entries()) {
    const { name, writable, input, output, layout } = image.buffer;
    if (!writable) continue;
    const broken = image.brokenGuards(before[i]!, after[i]!);
    if (broken.length > 0) {
      const more = broken.length > 1 ? ` and ${broken.length - 1} more guard cells` : '';
      throw new Fault(
        'write past the end',
        `Write past the end: ${name} has ${image.elements} ${image.elements === 1 ? 'element' : 'elements'}, and the kernel wrote to ${name}[${broken[0]}]${more}. ` +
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

/** Finds out why an output is wrong, by running the case again with one condition changed at a time. */
export async function diagnose(launch: Launch, run: Run, index: number, difference: Difference): Promise<Mismatch> {
  const { images } = launch;
  const { conditions } = run;
  const image = images[index]!;
  const { name } = image.buffer;
  const wrongCells = [...difference.wrong.keys()].filter((cell) => difference.wrong[cell]);
  const rerun = (changes: Partial<Conditions>) => launch.run({ ...conditions, ...changes });
  const differs = ({ after }: Run) => {
    const [first, second] = [difference.actual.data, image.dataOf(after[index]!)];
    const near = (a: number, b: number) => Object.is(a, b) || Math.abs(a - b) <= difference.worst.allowed;
    return wrongCells.some((cell) => !near(first[cell] as number, second[cell]!));
  };
  const swapping = (part: 'cells' | 'guards', i: number) =>
    rerun({ [part]: conditions[part].with(i, otherPoison(conditions[part][i]!)) });
  const [again, mirrored, stale, beyond] = await Promise.all([
    rerun({}),
    rerun({ mirrored: !conditions.mirrored }),
    Promise.all(
      images.map(async ({ buffer }, i) =>
        buffer.input === undefined && buffer.initial === undefined ? swapping('cells', i) : undefined,
      ),
    ),
    Promise.all(images.map(async ({ hasTail }, i) => (hasTail ? swapping('guards', i) : undefined))),
  ]);
  const culprit = (runs: readonly (Run | undefined)[]) => images[runs.findIndex((each) => each && differs(each))];
  const fault = (kind: string, cause: string) =>
    new Mismatch(`${kind} ${name}`, `${cause}\n${name} differs from the reference`, difference);

  const untouchedIn = ({ before, after }: Run, place: number) => before[index]![place] === after[index]![place];
  const unwritten = wrongCells.filter(
    (cell) => stale[index] && [run, stale[index]].every((each) => untouchedIn(each, image.placeOf(cell))),
  );
  if (unwritten.length > 0) {
    return fault(
      'never written',
      `Never written: the kernel left ${unwritten.length} of the ${image.size} cells of ${name} as they were poisoned. Look at the bounds and the count of workgroups. If it counts on a cleared buffer, say outputs: [{ initial: 0 }].`,
    );
  }
  // A race shows now and then, and shrinking keeps to one kind, so a race shares the kind of a plain wrong value.
  const advice = 'Look for a race, such as a missing barrier or atomic.';
  if (differs(again)) return fault('value', `Results vary: a second run of the same case gave other values. ${advice}`);
  const [pastEnd, uncleared] = [culprit(beyond), culprit(stale)];
  if (pastEnd) {
    return fault(
      'read past the end',
      `Read past the end: the result depends on the guard cells outside the ${pastEnd.elements} ${pastEnd.elements === 1 ? 'element' : 'elements'} of ${pastEnd.buffer.name}, where WebGPU would give some other cell or zero. Look for a missing bounds guard or a wrong stride.`,
    );
  }
  if (uncleared) {
    return fault(
      'stale read',
      `Stale read: the result depends on what ${uncleared.buffer.name} held before the kernel wrote it, which was poison. If it counts on a cleared output, say outputs: [{ initial: 0 }].`,
    );
  }
  if (differs(mirrored))
    return fault(
      'value',
      `Results vary: a run with the invocations of each workgroup in reverse order gave other values. ${advice}`,
    );
  const indeterminate = !Number.isFinite(difference.expected.data[difference.worst.position]);
  return fault(
    'value',
    `Wrong value.${indeterminate ? ' WGSL leaves a result open where it should be NaN or infinite; narrow elements to keep such inputs out.' : ''}`,
  );
}
