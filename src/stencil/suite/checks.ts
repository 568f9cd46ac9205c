// The checks of a suite: each implementation, and the validation, against the reference.
import { defineCheck, type Trial } from '../../check/check.js';
import type { Sessions } from '../../check/sessions.js';
import type { Settings } from '../../check/settings.js';
import type { CaseContext } from '../../core/minimize.js';
import { errorFor } from '../../report/faults.js';
import type { RunSummary } from '../../report/summary.js';
import { type Call, makeCall, type Runner } from '../call.js';
import { isFloat, numbersOf } from '../ir/dtypes.js';
import type { Program } from '../ir/ir.js';
import { fieldOf } from '../ir/walk.js';
import type { Builtins } from '../reference/accuracy.js';
import type { AllBounds, Bounds } from '../reference/bounds.js';
import { Reference } from '../reference/reference.js';
import type { Engine } from '../targets/target.js';
import { type AnyStencilCase, type CaseOptions, casesOf } from './cases.js';
import { Coverage } from './coverage.js';
import { fitted } from './examples.js';
import { checkRunnable, obstacleFor } from './generation.js';
import { Tally } from './inconclusive.js';
import { LaunchedSubject } from './launched.js';
import { notesOnNoEffect } from './no-effect.js';
import type { Subject } from './subjects.js';
import type { Variant } from './variants.js';
import { expectations, judge } from './verdict.js';
import { type PlainStencil, runPlain } from './view.js';

/** A suite's options, checked. */
export interface Plan extends CaseOptions {
  readonly where: string;
  readonly settings: Settings<AnyStencilCase>;
}

/** `inconclusive` is the share of the written cells whose bounds could show nothing. */
export type StencilCheck = (context?: unknown) => Promise<RunSummary & { readonly inconclusive: number }>;

interface Comparison extends Pick<Trial<AnyStencilCase>, 'concurrency' | 'listings'> {
  /** `expected` runs the reference. */
  compare(
    program: Program,
    call: Call,
    expected: (builtins: Builtins) => AllBounds,
    context: CaseContext,
  ): Promise<void>;
  /** Called if every case passed. */
  finish?(): void;
}

function checkOf(
  plan: Plan,
  variant: Variant,
  party: { readonly name: string; readonly needsTight?: Engine['needsTight'] } & Pick<Subject, 'isChanged'>,
  open: (sessions: Sessions) => Promise<Comparison | undefined>,
): StencilCheck {
  const { where, tolerance, settings } = plan;
  let inconclusive = 0;
  const check = defineCheck<AnyStencilCase>({
    where,
    generator: casesOf(where, variant, plan, party.needsTight),
    inputs: ['domain', 'origin', 'fields', 'parameters', ...(variant.draws.length > 1 ? ['globals'] : [])],
    settings,
    registered: true,
    identity: `${where} ${party.name} ${variant.label}`,
    async start(sessions, evidence): Promise<Trial<AnyStencilCase> | undefined> {
      checkRunnable(variant, plan.domainRange);
      const comparison = await open(sessions);
      if (!comparison) return undefined;
      const tally = new Tally((name) => variant.declaredRange(name), tolerance === 'auto');
      const coverage = new Coverage();
      return {
        get concurrency() {
          return comparison.concurrency;
        },
        listings: comparison.listings,
        test(inputs, context) {
          const program = variant.program(inputs.globals);
          const isExample = settings.examples?.includes(inputs);
          const call = makeCall(program, isExample ? fitted(variant, program, inputs, party.needsTight) : inputs);
          const expected = (builtins: Builtins) => {
            const bounds = expectations(program, call, tolerance, { builtins, ran: coverage.of(program) });
            tally.add(program, bounds);
            return bounds;
          };
          return comparison.compare(program, call, expected, context);
        },
        finish() {
          const { share, notes } = tally.close(variant.program(), evidence);
          inconclusive = share;
          comparison.finish?.();
          return [...notes, ...coverage.notes(), ...notesOnNoEffect(party, variant)];
        },
      };
    },
  });
  return async function (this: unknown, ...context: unknown[]) {
    return { ...(await check.call(this, context[0])), inconclusive };
  };
}

/** Cases that overlap all stay in memory, so large ones go in smaller batches. */
const CELLS_AT_ONCE = 2 ** 21;

/** The reference runs first, since it refuses a call that would not end. */
async function wgslComparison(
  plan: Plan,
  variant: Variant,
  subject: Subject,
  sessions: Sessions,
): Promise<Comparison | undefined> {
  const launched = await LaunchedSubject.open(plan.where, sessions, subject, variant.programs);
  if (!launched) return undefined;
  const { launches } = launched;
  const cells = plan.domainRange.reduce((product, [, max]) => product * max, 1);
  return {
    get concurrency() {
      return Math.min(launches.launcher.concurrency, subject.engine.concurrency, Math.ceil(CELLS_AT_ONCE / cells));
    },
    async compare(program, call, expected, context) {
      const bounds = expected('wgsl');
      const isUsers = subject.engine.isHandWritten || subject.engine.isEdited;
      const checksFormula = isUsers && plan.tolerance === 'auto' && Reference.of(program).hasLooseBuiltins;
      await launched.check(program, call, bounds, checksFormula === true, context);
      Reference.of(program).recycle(bounds);
    },
    // The lines that no case reached are named only of a shader that the user can read and change.
    finish: () => subject.engine.isHandWritten && launches.noteUnreached(),
    listings: () => launches.listings(),
  };
}

/** Compares a subject with the reference. */
export function implementationCheck(plan: Plan, variant: Variant, subject: Subject): StencilCheck {
  const { name, backend, engine } = subject;
  return checkOf(plan, variant, { ...subject, needsTight: engine.needsTight?.bind(engine) }, async (sessions) => {
    const obstacle = obstacleFor(subject, variant);
    if (obstacle) return void sessions.skipped.push({ name: backend.name, reason: `${obstacle}.` });
    if (engine.compile) return wgslComparison(plan, variant, subject, sessions);
    const opened = await sessions.open(backend);
    if (!opened) return undefined;
    const session = sessions.verdicts.guard(opened);
    const runners = new Map<Program, Runner>();
    for (const program of variant.programs) runners.set(program, await engine.load(program, session));
    return {
      async compare(program, call, expected) {
        const run = runners.get(program) ?? (await engine.load(program, session));
        const bounds = expected(engine.hasExactBuiltins ? 'exact' : 'wgsl');
        const knownFault = () => engine.knownFault?.(program, backend.name);
        const failure = judge({ name, knownFault }, program, call, await run(call), bounds);
        if (failure) throw errorFor(failure);
        Reference.of(program).recycle(bounds);
      },
    };
  });
}

/** A validation may arrange its formulas otherwise, which in float64 moves a result by far less than this share of the largest. */
const REARRANGED = 2 ** -38;

/** The greatest magnitude that some written cell surely has. */
function magnitudeOf(bounds: Bounds | undefined): number {
  let most = 0;
  for (let n = 0; bounds && n < bounds.marks.length; n++) {
    const least = Math.max(bounds.ends[2 * n]!, -bounds.ends[2 * n + 1]!);
    if (bounds.marks[n] && least > most && least < Infinity) most = least;
  }
  return most;
}

/** Compares the user's own account of the stencil with the reference. */
export function validationCheck(plan: Plan, variant: Variant, validation: PlainStencil): StencilCheck {
  const name = 'validation';
  return checkOf(plan, variant, { name }, async () => ({
    async compare(program, call, expected) {
      const bounds = expected('exact');
      const arrays = call.tensors.map(({ dtype, data }) =>
        isFloat(dtype) ? new Float64Array(numbersOf(data)) : numbersOf(data).slice(),
      );
      await runPlain(name, validation, variant.stencil.symbols, program, call, arrays);
      const slack = (field: number) => {
        const declared = variant.declaredRange(fieldOf(program, field).name).map(Math.abs);
        return Number.MIN_VALUE + REARRANGED * (magnitudeOf(bounds[field]) || Math.max(...declared));
      };
      const failure = judge({ name, slack }, program, call, arrays, bounds);
      if (failure) throw errorFor(failure);
    },
  }));
}
