import { type Difference, Mismatch } from '../compare/values.js';
import type { Conditions, Launch, Run } from './launch.js';
import { POISONS } from './poison.js';

const IF_CLEARED = 'If it counts on a cleared output, say outputs: [{ initial: 0 }].';
const RACE = 'Look for a race, such as a missing barrier or atomic.';

type Part = 'cells' | 'guards';

/** A race must have its chances to show as one, or a run with other poison would take the blame for it. */
const REPEATS = 3;

/** Runs a case again as it was, mirrored, and with each other poison in its cells and in its guards. */
async function vary(launch: Launch, { conditions }: Run) {
  const rerun = (changes: Partial<Conditions>) => launch.run({ ...conditions, ...changes });
  const others = [...POISONS.keys()].filter((poison) => poison !== conditions.cells[0]);
  const swapping = (part: Part) =>
    Promise.all(others.map((poison) => rerun({ [part]: conditions[part].map(() => poison) })));
  const [again, mirrored, cells, guards] = await Promise.all([
    Promise.all(Array.from({ length: REPEATS }, () => rerun({}))),
    rerun({ mirrored: !conditions.mirrored }),
    swapping('cells'),
    swapping('guards'),
  ]);
  return { again, mirrored, cells, guards };
}

/** Given a run whose poison changed the result, finds a buffer whose poison does so alone. */
async function culpritOf(
  launch: Launch,
  { conditions }: Run,
  part: Part,
  changed: Run | undefined,
  differs: (run: Run) => boolean,
) {
  if (!changed) return undefined;
  const alone = changed.conditions[part].map((poison, i) =>
    launch.run({ ...conditions, [part]: conditions[part].with(i, poison) }),
  );
  return launch.images[(await Promise.all(alone)).findIndex(differs)];
}

/** Finds out why an output is wrong, from which change of conditions changes it. */
export class Diagnosis {
  /** A race shows only now and then, so shrinking may end on a case that fails the same way every time. */
  private sawRace = false;

  /** `index` is the position of the output's buffer. */
  async of(launch: Launch, run: Run, index: number, difference: Difference): Promise<Mismatch> {
    const image = launch.images[index]!;
    const { name } = image.buffer;
    const { actual, expected, wrong, worst } = difference;
    const wrongCells = [...wrong.keys()].filter((cell) => wrong[cell]);
    const near = (a: number, b: number) => Object.is(a, b) || Math.abs(a - b) <= worst.allowed;
    const differs = ({ after }: Run) => {
      const data = image.dataOf(after[index]!);
      return wrongCells.some((cell) => !near(actual.data[cell] as number, data[cell]!));
    };
    const fault = (kind: string, cause: string) =>
      new Mismatch(`${kind} ${name}`, `${cause}\n${name} differs from the reference`, difference);
    const race = (evidence: string) => {
      this.sawRace = true;
      return fault('value', `Results vary: ${evidence}. ${RACE}`);
    };

    const { again, mirrored, cells, guards } = await vary(launch, run);
    const untouched = (place: number) =>
      [run, ...cells].every(({ before, after }) => before[index]![place] === after[index]![place]);
    const poisoned = image.buffer.input === undefined && image.buffer.initial === undefined;
    const unwritten = poisoned ? wrongCells.filter((cell) => untouched(image.placeOf(cell))) : [];
    if (unwritten.length > 0) {
      const left = `the kernel left ${unwritten.length} of the ${image.size} cells of ${name} as they were poisoned`;
      return fault(
        'never written',
        `Never written: ${left}. Look at the bounds and the count of workgroups. ${IF_CLEARED}`,
      );
    }
    if (again.some(differs)) return race('a second run of the same case gave other values');
    const overrun = await culpritOf(launch, run, 'guards', guards.find(differs), differs);
    if (overrun) {
      const source = `the guard cells outside the ${overrun.extent} of ${overrun.buffer.name}, where WebGPU would give some other cell or zero`;
      return fault(
        'read past the end',
        `Read past the end: the result depends on ${source}. Look for a missing bounds guard or a wrong stride.`,
      );
    }
    const stale = await culpritOf(launch, run, 'cells', cells.find(differs), differs);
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
