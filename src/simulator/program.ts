// The executor's way in. A `Program` is one pipeline: it compiles the IR to JavaScript (compile/), runs a dispatch
// (run/), and works out which open values mattered (suspects.ts).
import { CheckError } from '../core/errors.js';
import { FLOAT16 } from '../tensor/float-format.js';
import type { EntryPoint, Variable } from '../wgsl/ir.js';
import { byteSizeOf } from '../wgsl/layout.js';
import { NotSimulated, type Span } from '../wgsl/source.js';
import { contains, showType } from '../wgsl/types.js';
import type { Binding, DispatchRequest } from './bindings.js';
import { compile, type Compiled } from './compile/compile.js';
import type { Variant } from './compile/unit.js';
import { Coverage } from './coverage.js';
import { noteLimits } from './limits.js';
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

export class Program {
  private readonly variants = new Map<Variant, Compiled>();
  private readonly statements: Coverage;

  constructor(readonly entry: EntryPoint) {
    this.statements = new Coverage(entry);
  }

  /** The spans of all statements, and of those that a dispatch has reached. */
  coverage(): { all: Span[]; reached: Span[] } {
    return this.statements.spans();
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
   * reported when they are observed.
   */
  dispatch(request: DispatchRequest, simulation: Simulation): void {
    if (request.workgroups.includes(0)) return;
    const bound = { workgroups: request.workgroups, bindings: this.bind(request), simulation };
    simulation.dispatches++;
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
    simulation.isComplete &&= run.ended;
    const loss = run.losses?.worst(simulation.precision);
    if (loss && loss.factor > (simulation.worstLoss?.factor ?? 1)) {
      const { span } = run.reporter.site(loss.site);
      simulation.worstLoss = { source: this.entry.source, span, how: loss.how, factor: loss.factor };
    }
  }

  private check(request: Request): void {
    const { simulation, bindings } = request;
    noteLimits(this.entry, simulation);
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

    const { hazards, notes } = run.reporter;
    const kinds = [...hazards.values(), ...run.undefinedValues.found.values()].map(({ kind }) => kind);
    for (const trait of dispatch.compiled.unit.traits) simulation.traits.add(trait);
    for (const line of dispatch.compiled.unit.subgroupLines) simulation.subgroupLines.add(line);
    if (kinds.includes('race') && simulation.allows('race')) simulation.traits.add('order');
    for (const hazard of hazards.values()) simulation.report(hazard);
    for (const note of notes.values()) simulation.notes.add(note);
    simulation.isComplete &&= run.ended;
    if (run.ended) judgeSuspects(dispatch, run, before);
  }
}
