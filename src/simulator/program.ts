// The executor's way in. A `Program` is one pipeline: it compiles the IR to JavaScript (compile/), runs a dispatch
// (run/), and works out which open values mattered (suspects.ts).
import { CheckError } from '../core/errors.js';
import { FLOAT16 } from '../tensor/float-format.js';
import type { EntryPoint, Variable } from '../wgsl/ir.js';
import { byteSizeOf } from '../wgsl/layout.js';
import { NotSimulated } from '../wgsl/source.js';
import { contains, isFloat, showType } from '../wgsl/types.js';
import { expressionsIn } from '../wgsl/walk.js';
import type { Binding, DispatchRequest } from './bindings.js';
import { compile, type Compiled } from './compile/compile.js';
import type { Variant } from './compile/unit.js';
import { Coverage } from './coverage.js';
import type { Remark } from './findings.js';
import { remarksOnLimits } from './limits.js';
import { type Dispatch, Run } from './run/run.js';
import type { Simulation } from './simulation.js';
import { Snapshot } from './snapshot.js';
import { judgeSuspects } from './suspects.js';

/** Of all that one dispatch can write. Looking for races takes up to eight times as much again. */
export const MAX_WRITABLE_BYTES = 2 ** 28;

type Request = Omit<Dispatch, 'compiled'>;

function checkSize({ name, type }: Variable, binding: Binding): void {
  const isFixed = !contains(type, (part) => part.kind === 'array' && part.count === undefined);
  if (binding.kind !== 'buffer' || !isFixed || binding.size >= byteSizeOf(type)) return;
  throw new CheckError(`${name} is bound to ${binding.size} bytes, but ${showType(type)} needs ${byteSizeOf(type)}.`);
}

function addRun(simulation: Simulation, { compiled: { unit }, ended, steps }: Run): void {
  for (const trait of unit.traits) simulation.traits.add(trait);
  for (const call of unit.subgroupCalls) simulation.subgroupCalls.add(call);
  simulation.isComplete &&= ended;
  simulation.steps += steps.total;
}

export class Program {
  private readonly variants = new Map<Variant, Compiled>();
  private readonly statements: Coverage;
  private readonly pastLimits: readonly Remark[];
  private readonly hasFloats: boolean;

  constructor(readonly entry: EntryPoint) {
    this.statements = new Coverage(entry);
    this.pastLimits = remarksOnLimits(entry);
    this.hasFloats = entry.functions.some(({ body }) =>
      expressionsIn(body).some(({ type }) => contains(type, (part) => 'scalar' in part && isFloat(part.scalar))),
    );
  }

  private compiled(variant: Variant): Compiled {
    const compiled = this.variants.get(variant) ?? compile(this.entry, variant, this.statements);
    this.variants.set(variant, compiled);
    return compiled;
  }

  private bind({ bindingOf }: DispatchRequest): Map<Variable, Binding> {
    const given = this.entry.variables.filter(({ space }) => space !== 'private' && space !== 'workgroup');
    const bindings = new Map(given.map((variable) => [variable, bindingOf(variable)]));
    let writable = 0;
    for (const [variable, binding] of bindings) {
      checkSize(variable, binding);
      if (variable.access !== 'read' && binding.kind !== 'sampler')
        writable += binding.kind === 'buffer' ? binding.size : binding.memory.size;
    }
    if (writable <= MAX_WRITABLE_BYTES) return bindings;
    throw new NotSimulated(
      `A dispatch of ${this.entry.main.name} is not simulated, since it can write ${writable} bytes, which is more ` +
        `than ${MAX_WRITABLE_BYTES}. Use smaller inputs.`,
    );
  }

  /**
   * Runs a dispatch on the bound memory, and adds what it shows to the simulation. A race that matters, a write out of
   * bounds and a loop with no end are reported at once. An undefined value marks the bytes that depend on it, and is
   * for whoever reads them to report.
   */
  dispatch(request: DispatchRequest, simulation: Simulation): void {
    if (request.workgroups.includes(0)) return;
    const bound = { workgroups: request.workgroups, bindings: this.bind(request), simulation };
    simulation.dispatches++;
    simulation.hasFloats ||= this.hasFloats;
    if (simulation.floats) this.measureFloats(bound);
    else this.check(bound);
  }

  private measureFloats(request: Request): void {
    const { simulation } = request;
    const { floats } = simulation;
    const variant = floats?.kind !== 'shaken' ? 'wide' : floats.trace ? 'traced' : 'shaken';
    const compiled = this.compiled(variant);
    if (compiled.unit.roundsToHalf) simulation.precision = FLOAT16;
    simulation.callsCoarseBuiltin ||= compiled.unit.callsCoarseBuiltin;
    const run = new Run({ ...request, compiled }).execute();
    addRun(simulation, run);
    const loss = run.losses?.worst(simulation.precision);
    if (loss && loss.factor > (simulation.worstLoss?.factor ?? 1)) {
      const { span } = run.reporter.site(loss.site);
      simulation.worstLoss = { source: this.entry.source, span, how: loss.how, factor: loss.factor };
    }
  }

  private check(request: Request): void {
    const { simulation, bindings } = request;
    const before = new Snapshot(bindings);
    let dispatch = { ...request, compiled: this.compiled('plain') };
    let run = new Run(dispatch).execute();
    if (run.sawSubnormal) simulation.traits.add('flushes');
    // Flushing slows every operation, so it is compiled only for a shader that has met a subnormal.
    if (run.sawSubnormal && simulation.machine.flushes) {
      before.restore();
      dispatch = { ...request, compiled: this.compiled('flushing') };
      run = new Run(dispatch).execute();
    }

    const { hazards, remarks } = run.reporter;
    const found = [...hazards.values(), ...[...run.undefinedValues.found.values()].map(({ hazard }) => hazard)];
    if (simulation.tolerates('race') && found.some(({ code }) => code === 'race')) simulation.traits.add('order');
    for (const hazard of hazards.values()) simulation.report(hazard);
    simulation.remarks.push(...this.pastLimits, ...remarks.values());
    addRun(simulation, run);
    if (run.ended) judgeSuspects(dispatch, run, before);
  }
}
