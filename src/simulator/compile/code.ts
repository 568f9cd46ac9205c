import { Interval } from './intervals.js';

/** The name of a JavaScript constant, or a literal. It can be used many times, and has no effects. */
export type Atom = string;

/** The body of a short loop, which is one step. */
const WORK_OF_A_STEP = 32;

/**
 * The body of one generated function. No text of the shader goes into it: every name is one of ours, so a WGSL variable
 * may be called anything.
 */
export class Code {
  /** A line may be a function, if it depends on code that is written later. */
  private readonly lines: (string | (() => string))[] = [];
  private readonly prologue = new Map<string, string>();
  /** How many values it computes. */
  values = 0;
  /** For each rounded product, the name of its value before rounding, which a fused multiply-add uses. */
  readonly products = new Map<Atom, Atom>();
  /** In a traced run, the values that are known to come from parameters and constants alone. */
  readonly parameters = new Set<Atom>();
  private namesInUse = 0;
  /** About how many simple operations its lines do, less those that `charging` has turned into steps. */
  work = 0;

  constructor(
    /** What `bind` looks up for all functions: JavaScript for each name. */
    private readonly bound: Map<string, string>,
    /** That of the line which is written next. */
    public interval = new Interval(),
  ) {}

  line(text: string | (() => string)): void {
    this.lines.push(text);
    this.work++;
  }

  /** Writes some code that spends fuel by its length, so that a limit on steps bounds the time of a long loop body too. */
  charging(body: () => void): void {
    const before = this.work;
    let steps = 0;
    this.lines.push(() => (steps > 0 ? `self.fuel -= ${steps};` : ''));
    body();
    steps = Math.floor((this.work - before) / WORK_OF_A_STEP);
    this.work -= steps * WORK_OF_A_STEP;
  }

  newName(): string {
    const name = `t${this.namesInUse++}`;
    this.values++;
    this.products.delete(name);
    this.parameters.delete(name);
    return name;
  }

  /** Writes code whose names can be used again after it. Every invocation that waits keeps a copy of each name. */
  scoped(body: () => void): void {
    const before = this.namesInUse;
    body();
    this.namesInUse = before;
  }

  /** Writes code that may be skipped or repeated, so that it starts and ends in one interval. */
  optional(body: () => void): void {
    const before = this.interval;
    body();
    before.merge(this.interval);
    this.interval = before;
  }

  /** Evaluates an expression now. */
  constant(expression: string): Atom {
    return this.variable(expression);
  }

  variable(expression: string): string {
    const name = this.newName();
    this.line(`var ${name} = ${expression};`);
    return name;
  }

  /** Something that all the invocations of a workgroup share. It is looked up when another workgroup takes over. */
  shared(name: string, expression: string): Atom {
    if (!this.bound.has(name)) this.bound.set(name, expression);
    return name;
  }

  /** Something of the invocation's own. It is looked up once, when the function starts. */
  hoisted(name: string, expression: string): Atom {
    if (!this.prologue.has(name)) this.prologue.set(name, expression);
    return name;
  }

  /** The current `Run`. The invocation is always `self`. */
  get run(): Atom {
    return this.shared('run', 'self.run');
  }

  block(head: string, body: () => void): void {
    this.line(`${head} {`);
    body();
    this.line('}');
  }

  toString(): string {
    const lines = this.lines.map((line) => (typeof line === 'string' ? line : line()));
    const hoisted = [...this.prologue].map(([name, expression]) => `const ${name} = ${expression};`);
    return [...hoisted, ...lines].join('\n');
  }
}

export function numberLiteral(value: number): Atom {
  if (Object.is(value, -0)) return '(-0)';
  return value < 0 ? `(${value})` : String(value);
}
