// Counts what a gradCheck has judged, so that it cannot pass on cases that showed nothing.
import { discard } from '../core/assume.js';
import { CheckError } from '../core/errors.js';
import { show } from '../core/options.js';
import { isWithin } from './differentiable.js';
import type { Tally } from './judge.js';

const where = 'gradCheck';

/** A case counts only if each comparison judged at least this share of its cells. */
const LEAST_JUDGED = 1 / 4;

/** The check gives up once it has set aside this many cases, plus so many for each that counted. */
const CASES_SET_ASIDE = { free: 30, perRun: 4 };

/** An input is out of sight of differences once they have tried so many of its cells, and judged none. */
const BLIND_CELLS = 30;

const sum = (tallies: readonly Tally[]): Tally => ({
  cells: tallies.reduce((total, { cells }) => total + cells, 0),
  setAside: tallies.reduce((total, { setAside }) => total + setAside, 0),
});

const isBlind = ({ cells, setAside }: Tally) => cells >= BLIND_CELLS && setAside === cells;

/** Keeps a check from passing on cases that showed nothing. */
export class Evidence {
  private total = sum([]);
  /** What differences showed of each tensor. */
  private readonly byPath = new Map<string, Tally>();
  private counted = 0;
  private discarded = 0;

  /** Another case is drawn in place of one that showed too little. */
  setAside(cause: string): never {
    if (++this.discarded <= CASES_SET_ASIDE.free + CASES_SET_ASIDE.perRun * this.counted) discard();
    throw new CheckError(
      `${where}: ${this.discarded} of ${this.discarded + this.counted} cases could not be judged, so a pass would show too little. In the last, ${cause}`,
    );
  }

  weigh(differences: readonly (Tally & { path: string })[], rivals: readonly Tally[]): void {
    for (const tally of differences) this.byPath.set(tally.path, sum([tally, this.byPath.get(tally.path) ?? sum([])]));
    const tallies = [sum(differences), ...rivals];
    this.total = sum([this.total, ...tallies]);
    if (!tallies.every(({ cells, setAside }) => cells > 0 && cells - setAside >= LEAST_JUDGED * cells)) {
      this.setAside(
        'nearly every cell was beside a kink or lost in rounding. Narrow elements to where the function is smooth, and take out what is random in it.',
      );
    }
    this.counted++;
  }

  /** Throws if the run as a whole showed nothing of the inputs, or of one part of `wrt`. Otherwise it gives remarks. */
  conclude(reached: ReadonlyMap<string, boolean>, wrt: readonly string[] | undefined): string[] {
    for (const part of wrt ?? [undefined]) {
      const within = <T>(map: ReadonlyMap<string, T>) =>
        [...map].flatMap(([path, value]) => (part === undefined || isWithin(path, part) ? [value] : []));
      const name = part === undefined ? 'the inputs' : show([part]);
      const refusal = (problem: string, remedy: string) =>
        new CheckError(`${where}: ${problem}. ${remedy}${wrt ? ', or take that out of wrt' : ''}.`);
      if (within(reached).length === 0) throw refusal(`no case had a float32 tensor in ${name}`, 'Correct the name');
      if (!within(reached).includes(true))
        throw refusal(`no result depended on ${name}, so no gradient was taken`, 'Use the tensors that run is given');
      if (isBlind(sum(within(this.byPath))))
        throw refusal(`every cell of ${name} was beside a kink or lost in rounding`, 'Check it on its own');
    }
    const { cells, setAside } = this.total;
    if (setAside === 0) return [];
    const blind = [...this.byPath].flatMap(([path, tally]) => (isBlind(tally) ? [path] : []));
    const among = blind.length > 0 ? `, among them every cell of ${blind.join(', ')}` : '';
    return [`${setAside} of ${cells} gradient cells were set aside, beside kinks or lost in rounding${among}`];
  }
}
