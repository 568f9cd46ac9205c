// The one loop over a case's subjects and simulated GPUs. Simulators go first, so that no driver is given a shader that
// does not end. A case that they cannot run is left to the real backends.
import { Unavailable } from '../backend/backend.js';
import { isDiscard } from '../core/assume.js';
import { CheckError } from '../core/errors.js';
import { itemAt } from '../core/present.js';
import { areAlike, type Machine, MACHINES, PLAIN_MACHINE, type Trait } from '../simulator/machines.js';
import { NotSimulated } from '../wgsl/source.js';
import { diagnostic, type Flaw, type Note } from './diagnostic.js';
import { Inquiry, machineFor, type Oracle } from './oracle.js';
import { applyPolicy } from './policy.js';
import type { Observation, Returned, Subject, UndefinedPart } from './subject.js';

/** One case of a check. */
export interface Case<R> {
  readonly subjects: readonly Subject<R>[];
  /** How many subjects it takes to judge the case. Default 1. */
  readonly needed?: number;
  /** The oracle, given the subjects that take part. */
  oracleFor(subjects: readonly Subject<R>[]): Oracle<R>;
}

/** What one subject came to on one machine. */
export interface Ruling<R> {
  readonly inquiry: Inquiry<R>;
  readonly observation: Observation<R>;
  readonly failure: Flaw | undefined;
  /** True if it took the oracle's judgement of the values to find the failure. */
  readonly isOfValues: boolean;
  readonly notes: readonly Note[];
}

export type Failed<R> = Ruling<R> & { readonly failure: Flaw };

/** A failure that is being shrunk. */
export interface Pursued {
  readonly machine: Machine;
  readonly isOnSimulator: boolean;
  readonly isOfValues: boolean;
}

/** How much of a case to run. With neither, it runs on every machine that can make a difference. */
export interface Scope {
  /** A freshly generated case runs on the one machine whose turn it is. */
  readonly turn?: number;
  /** A smaller case runs only what it takes to show this failure. */
  readonly pursued?: Pursued;
}

/** While shrinking, a case of fewer steps is tried on the other machines too, since it may be smaller still on those. */
const CHEAP_STEPS = 2 ** 16;

export const hasFailed = <R>(ruling: Ruling<R>): ruling is Failed<R> => ruling.failure !== undefined;

const neverWritten = ({ output, first, count, size }: UndefinedPart) =>
  diagnostic('never-written', { output, first, count, size });

export class Sweep<R> {
  /** Those of the runs that passed. */
  readonly notes: Note[] = [];
  /** Stops the sweep by throwing. Each stage of a failure's life has a limit of its own. */
  checkTime: (() => void) | undefined;
  subjects: readonly Subject<R>[];
  oracle: Oracle<R>;
  private readonly rulings: Ruling<R>[] = [];
  private judged: { readonly result: R; readonly failure: Flaw | undefined }[] = [];

  constructor(private readonly test: Case<R>) {
    this.subjects = test.subjects;
    this.oracle = test.oracleFor(test.subjects);
  }

  private get simulators(): Subject<R>[] {
    return this.subjects.filter(({ drive }) => !drive);
  }

  private async judge(returned: Returned<R>, inquiry: Inquiry<R>): Promise<Flaw | undefined> {
    const known = this.judged.find(({ result }) => inquiry.subject.isSameResult?.(result, returned.result));
    if (known) return known.failure;
    const failure = await this.oracle.judge(returned, inquiry);
    this.judged.push({ result: returned.result, failure });
    return failure;
  }

  /** Gives the first failure short of a wrong value. The causes of a wrong result come before the result. */
  private async screen(observation: Observation<R>, inquiry: Inquiry<R>, notes: Note[]) {
    const { outcome, diagnostics, undefinedParts } = observation;
    const hazards = undefinedParts.flatMap(({ hazard }) => (hazard && hazard.code !== 'domain-error' ? [hazard] : []));
    const sorted = applyPolicy([...diagnostics, ...hazards], inquiry.subject.allow);
    if (sorted.failures[0]) return sorted.failures[0];
    notes.push(...sorted.notes);
    if ('error' in outcome && (outcome.error instanceof CheckError || isDiscard(outcome.error))) throw outcome.error;
    const returned = 'result' in outcome ? outcome : undefined;
    const accepts = (part: UndefinedPart) => returned && this.oracle.accepts(part, returned, inquiry);
    for (const part of undefinedParts) {
      if (part.hazard?.code !== 'domain-error') continue;
      if (!(await accepts(part))) return part.hazard;
      notes.push({ code: 'expected-nan', spans: part.hazard.spans, data: {} });
    }
    const misplaced = returned && this.oracle.inspect?.(returned, inquiry);
    if (misplaced) return misplaced;
    for (const part of undefinedParts.filter(({ hazard }) => !hazard)) {
      const [allowed] = applyPolicy([neverWritten(part)], inquiry.subject.allow).notes;
      if (!allowed && !(await accepts(part))) return neverWritten(part);
      notes.push(allowed ?? diagnostic('unwritten-ignored', { output: part.output?.name }));
    }
    return 'error' in outcome ? diagnostic('thrown', outcome) : undefined;
  }

  /** Runs and judges one subject on one machine, unless it has been on one that is like it. */
  async rule(subject: Subject<R>, machine: Machine, judgesValues = true): Promise<Ruling<R>> {
    const known = this.rulings.find(
      ({ inquiry }) => inquiry.subject === subject && areAlike(inquiry.machine, machine, inquiry.traits),
    );
    if (known) return known;
    const checkTime = () => this.checkTime?.();
    checkTime();
    const inquiry = new Inquiry(subject, machine, this.simulators.length > 0, checkTime);
    const observation = await inquiry.observe();
    const { outcome } = observation;
    const notes: Note[] = [];
    const early = await this.screen(observation, inquiry, notes);
    const isOfValues = !early && judgesValues;
    const failure = isOfValues && 'result' in outcome ? await this.judge(outcome, inquiry) : early;
    const ruling = { inquiry, observation, failure, isOfValues, notes };
    if (early || judgesValues) this.rulings.push(ruling);
    return ruling;
  }

  /** Gives the ruling on the first machine where a simulator fails, or else on the first that was tried. */
  async onMachines(subject: Subject<R>, { turn, pursued }: Scope): Promise<Ruling<R>> {
    const start = pursued?.machine ?? itemAt(MACHINES, (turn ?? 0) % MACHINES.length);
    const judgesValues = !pursued || pursued.isOfValues || !pursued.isOnSimulator;
    const first = await this.rule(subject, machineFor(subject, start), judgesValues);
    const isCheap = (first.observation.simulation?.steps ?? 0) < CHEAP_STEPS;
    const triesOthers = pursued ? pursued.isOnSimulator && isCheap : turn === undefined;
    const tried = [first];
    for (const listed of triesOthers ? MACHINES : []) {
      const machine = machineFor(subject, listed);
      const traits = new Set<Trait>(tried.flatMap(({ inquiry }) => [...inquiry.traits]));
      if (tried.some(hasFailed)) break;
      if (!tried.some(({ inquiry }) => areAlike(inquiry.machine, machine, traits)))
        tried.push(await this.rule(subject, machine, judgesValues));
    }
    for (const { failure, notes } of tried) if (!failure) this.notes.push(...notes);
    return tried.find(hasFailed) ?? first;
  }

  private async onSubjects(scope: Scope): Promise<Ruling<R>> {
    let first: Ruling<R> | undefined;
    for (const subject of this.simulators) {
      const ruling = await this.onMachines(subject, scope);
      if (ruling.failure) return ruling;
      first ??= ruling;
    }
    if (first && scope.pursued?.isOnSimulator) return first;
    for (const subject of this.subjects.filter(({ drive }) => drive)) {
      const ruling = await this.rule(subject, first?.inquiry.machine ?? PLAIN_MACHINE).catch((error: unknown) => {
        // The adapter lacks what the shader needs, and the launcher has said so.
        if (!(error instanceof Unavailable)) throw error;
        if (!first) throw new CheckError(`Nothing here can run the shader: it is not simulated, and ${error.message}`);
        return undefined;
      });
      if (ruling?.failure) return ruling;
      this.notes.push(...(ruling?.notes ?? []));
      first ??= ruling;
    }
    if (first) return first;
    throw new CheckError('There is nowhere to run the shader.');
  }

  /** Gives the first ruling that is a failure. If there is none, it gives the first simulator's, or the first driver's. */
  async run(scope: Scope): Promise<Ruling<R>> {
    try {
      return await this.onSubjects(scope);
    } catch (error) {
      const rest = this.subjects.filter(({ drive }) => drive);
      const mayFallBack = this.simulators.length > 0 && rest.length >= (this.test.needed ?? 1);
      if (!(error instanceof NotSimulated) || !mayFallBack) throw error;
      this.notes.push({
        code: 'not-simulated',
        spans: error.place ? [error.place] : [],
        data: { reason: error.reason },
      });
      this.subjects = rest;
      this.oracle = this.test.oracleFor(rest);
      this.judged = [];
      return this.onSubjects(scope);
    }
  }
}
