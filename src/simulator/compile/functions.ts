// Calls and definitions of the shader's functions. A function is a generator only if it can suspend.
import type { Local, ShaderFunction, Variable } from '../../wgsl/ir.js';
import { itemAt } from '../../core/present.js';
import type { Span } from '../../wgsl/source.js';
import { scalarCount, scalarsOf } from '../../wgsl/types.js';
import { expressionsIn } from '../../wgsl/walk.js';
import type { Atom } from './code.js';
import { atomsOf, type CallWriter, Context } from './context.js';
import { Interval } from './intervals.js';
import { isSubgroupOperation, suspends } from './intrinsics.js';
import { coerce } from './scalars.js';
import { BodyWriter } from './statements.js';
import type { Unit } from './unit.js';
import { FRAME, type Pointer, pointerAt, scalars, type Value } from './values.js';

/** A function, compiled for one mix of the roots that its pointers and stored values have. */
interface Instance {
  readonly name: string;
  readonly callee: ShaderFunction;
  /** The arguments of the first call, of which only the roots count. */
  readonly args: readonly Value[];
  readonly outerLoops: number;
  /** Where a result of several scalars is left. */
  readonly resultPlace: Pointer | undefined;
  /** The intervals in which it starts and ends. */
  readonly start: Interval;
  readonly end: Interval;
}

/** Those of the functions that reach an intrinsic which passes the test. Each must come after those that it calls. */
function reaching(functions: readonly ShaderFunction[], test: (name: string) => boolean): Set<ShaderFunction> {
  const found = new Set<ShaderFunction>();
  for (const candidate of functions) {
    const reaches = expressionsIn(candidate.body).some((part) =>
      part.kind === 'call' ? found.has(part.callee) : part.kind === 'intrinsic' && test(part.name),
    );
    if (reaches) found.add(candidate);
  }
  return found;
}

const placeOf = (value: Value) => (value.kind === 'stored' ? value.at : value.kind === 'pointer' ? value : undefined);

export class Functions {
  readonly generators: ReadonlySet<ShaderFunction>;
  readonly withSubgroups: ReadonlySet<ShaderFunction>;
  private readonly instances = new Map<string, Instance>();

  constructor(
    private readonly unit: Unit,
    private readonly variables: ReadonlyMap<Variable, Pointer>,
  ) {
    this.generators = reaching(unit.entry.functions, suspends);
    this.withSubgroups = reaching(unit.entry.functions, isSubgroupOperation);
  }

  private instanceFor(callee: ShaderFunction, args: readonly Value[], outerLoops: number): Instance {
    const { unit } = this;
    const roots = args.map(placeOf).map((place) => {
      const root = place?.root;
      return root?.kind === 'region' ? unit.regions.indexOf(root.variable) : root?.kind === 'array' && root.name;
    });
    const key = [unit.entry.functions.indexOf(callee), ...roots].join();
    const known = this.instances.get(key);
    if (known) return known;
    const { result } = callee;
    const size = scalarCount(result);
    const resultPlace = size > 1 ? pointerAt(FRAME, result, unit.reserve(size)) : undefined;
    const instance = {
      name: `f${this.instances.size}`,
      callee,
      args,
      outerLoops,
      resultPlace,
      start: new Interval(),
      end: new Interval(),
    };
    this.instances.set(key, instance);
    return instance;
  }

  /** A place goes as its offset, and in a region also its end. */
  private passed({ places }: Context, value: Value, parameter: Local): Atom[] {
    const place = placeOf(value);
    if (!place) return [...atomsOf(value)];
    if (place.type.kind === 'texture' || place.type.kind === 'sampler') return [];
    const { offset, shift, root } = place;
    const address = offset ? `${offset} < 0 ? ${offset} : ${offset} + ${shift}` : String(shift);
    if (root.kind !== 'region') return [address];
    // A buffer is as long as the shortest type that it has been passed as.
    const target = parameter.type.kind === 'pointer' ? parameter.type.target : undefined;
    const declared = target?.kind === 'buffer' ? target.size : undefined;
    return [address, String(declared ?? place.end ?? places.regionOf(place).field('size'))];
  }

  /** The inverse of `passed`. Adds the names of the JavaScript parameters to `names`. */
  private received({ code }: Context, value: Value, { type }: Local, names: string[]): Value {
    const next = () => itemAt(names, names.push(code.newName()) - 1);
    const place = placeOf(value);
    if (!place) return scalars(scalarsOf(type).map(next));
    if (type.kind === 'texture' || type.kind === 'sampler') return value;
    const at = { ...pointerAt(place.root, type.kind === 'pointer' ? type.target : type), offset: next() };
    if (value.kind === 'stored') return { kind: 'stored', at };
    return place.root.kind === 'region' ? { ...at, end: next() } : at;
  }

  readonly writeCall: CallWriter = (caller, callee, given, span: Span) => {
    const { code, places } = caller;
    const spills = given.map((arg) => (arg.kind === 'pointer' ? places.spill(arg) : undefined));
    const args = given.map((arg, i) => spills[i]?.pointer ?? arg);
    const { name, resultPlace, start, end } = this.instanceFor(callee, args, caller.outerLoops + caller.loops);
    const passed = args.flatMap((arg, i) => this.passed(caller, arg, itemAt(callee.parameters, i)));
    if (this.withSubgroups.has(callee)) {
      caller.extendPath();
      passed.unshift(`${caller.pathEnd} + 1`);
    }
    const call = `(${this.generators.has(callee) ? 'yield* ' : ''}${name}(${['self', ...passed].join(', ')}))`;
    const [scalar] = resultPlace ? [] : scalarsOf(callee.result);
    const returned = code.constant(scalar && scalar !== 'bool' ? coerce(call, scalar) : call);
    start.merge(code.interval);
    code.interval = end;
    // Two pointers into one variable are copied apart, but WGSL allows that only if neither is written.
    for (const spill of spills) spill?.restore();
    return resultPlace ? places.load(resultPlace, span) : scalars([returned]);
  };

  newContext(owner: ShaderFunction, outerLoops: number): Context {
    return new Context(this.unit, new Map(this.variables), this.writeCall, outerLoops, this.withSubgroups.has(owner));
  }

  private define({ name, callee, args, outerLoops, resultPlace, start, end }: Instance): () => string {
    const context = this.newContext(callee, outerLoops);
    const { code, places } = context;
    code.interval = start;
    const names = context.keepsPath ? ['self', 'depth'] : ['self'];
    callee.parameters.forEach((parameter, i) =>
      context.locals.set(parameter, this.received(context, itemAt(args, i), parameter, names)),
    );
    new BodyWriter(context, (value, span) => {
      if (value && resultPlace) places.store(resultPlace, value, span);
      end.merge(code.interval);
      code.line(value && !resultPlace ? `return ${atomsOf(value).join()};` : 'return;');
    }).block(callee.body);
    end.merge(code.interval);
    return () => `function${this.generators.has(callee) ? '*' : ''} ${name}(${names.join(', ')}) {\n${String(code)}\n}`;
  }

  /** Writes each function that has been called, and those that they call. */
  defineAll(): string[] {
    // A Map's iterator also visits what is added while it runs.
    const definitions = Array.from(this.instances.values(), (instance) => this.define(instance));
    return definitions.map((finish) => finish());
  }
}
