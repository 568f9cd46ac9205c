import { type Difference, Mismatch } from '../../compare/values.js';
import type { Conditions, Launch, Run } from './launch.js';
import { otherPoison } from './poison.js';

const IF_CLEARED = 'If it counts on a cleared output, say outputs: [{ initial: 0 }].';
const RACE = 'Look for a race, such as a missing barrier or atomic.';

/** Runs a case again as it was, mirrored, and with another poison in each buffer's cells and in each guard. */
async function vary(launch: Launch, { conditions }: Run) {
  const rerun = (changes: Partial<Conditions>) => launch.run({ ...conditions, ...changes });
  const swapping = (part: 'cells' | 'guards', poisoned: readonly boolean[]) =>
    Promise.all(
      poisoned.map(async (is, i) =>
        is ? rerun({ [part]: conditions[part].with(i, otherPoison(conditions[part][i]!)) }) : undefined,
      ),
    );
  const [again, mirrored, cells, guards] = await Promise.all([
    rerun({}),
    rerun({ mirrored: !conditions.mirrored }),
    swapping(
      'cells',
      launch.images.map(({ buffer }) => buffer.input === undefined && buffer.initial === undefined),
    ),
    swapping(
      'guards',
      launch.images.map(({ hasTail }) => hasTail),
    ),
  ]);
  return { again, mirrored, cells, guards };
}

/** Finds out why an output is wrong, from which change of conditions changes it. */
export class Diagnosis {
  /** A race shows only now and then, so shrinking may end on a case that fails the same way every time. */
  private sawRace = false;

  /** `index` is the position of the output's buffer. */
  async of(launch: Launch, run: Run, index: number, difference: Difference): Promise<Mismatch> {
    const { images } = launch;
    const image = images[index]!;
    const { name } = image.buffer;
    const { actual, expected, wrong, worst } = difference;
    const wrongCells = [...wrong.keys()].filter((cell) => wrong[cell]);
    const near = (a: number, b: number) => Object.is(a, b) || Math.abs(a - b) <= worst.allowed;
    const differs = (other: Run | undefined) => {
      const data = other && image.dataOf(other.after[index]!);
      return data !== undefined && wrongCells.some((cell) => !near(actual.data[cell] as number, data[cell]!));
    };
    const fault = (kind: string, cause: string) =>
      new Mismatch(`${kind} ${name}`, `${cause}\n${name} differs from the reference`, difference);
    const race = (evidence: string) => {
      this.sawRace = true;
      return fault('value', `Results vary: ${evidence}. ${RACE}`);
    };

    const { again, mirrored, cells, guards } = await vary(launch, run);
    const untouchedIn = (each: Run | undefined, place: number) =>
      each !== undefined && each.before[index]![place] === each.after[index]![place];
    const unwritten = wrongCells.filter((cell) =>
      [run, cells[index]].every((each) => untouchedIn(each, image.placeOf(cell))),
    );
    if (unwritten.length > 0) {
      const left = `the kernel left ${unwritten.length} of the ${image.size} cells of ${name} as they were poisoned`;
      return fault(
        'never written',
        `Never written: ${left}. Look at the bounds and the count of workgroups. ${IF_CLEARED}`,
      );
    }
    if (differs(again)) return race('a second run of the same case gave other values');
    const overrun = images[guards.findIndex(differs)];
    if (overrun) {
      const source = `the guard cells outside the ${overrun.extent} of ${overrun.buffer.name}, where WebGPU would give some other cell or zero`;
      return fault(
        'read past the end',
        `Read past the end: the result depends on ${source}. Look for a missing bounds guard or a wrong stride.`,
      );
    }
    const stale = images[cells.findIndex(differs)];
    if (stale) {
      return fault(
        'stale read',
        `Stale read: the result depends on what ${stale.buffer.name} held before the kernel wrote it, which was poison. ${IF_CLEARED}`,
      );
    }
    if (differs(mirrored)) return race("they depend on the order in which a workgroup's invocations run");
    if (this.sawRace) return race('in another case they changed from run to run');
    if (Number.isFinite(expected.data[worst.position])) return fault('value', 'Wrong value.');
    return fault(
      'value',
      'Wrong value. WGSL leaves a result open where it should be NaN or infinite; if such inputs are not meant, narrow elements.',
    );
  }
}
