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
  /** How many variables it declares. */
  names = 0;
  /** About how many simple operations its lines do, less those that `charging` has turned into steps. */
  work = 0;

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
    return `t${this.names++}`;
  }

  /** Evaluates an expression now. */
  constant(expression: string): Atom {
    const name = this.newName();
    this.line(`const ${name} = ${expression};`);
    return name;
  }

  variable(expression: string): string {
    const name = this.newName();
    this.line(`let ${name} = ${expression};`);
    return name;
  }

  /** A constant that is looked up once, when the function starts. */
  hoisted(name: string, expression: string): Atom {
    if (!this.prologue.has(name)) this.prologue.set(name, expression);
    return name;
  }

  /** The current `Run`. The invocation is always `self`. */
  get run(): Atom {
    return this.hoisted('run', 'self.run');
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
