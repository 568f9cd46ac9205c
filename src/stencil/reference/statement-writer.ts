// Writes the reference of a program as JavaScript: its statements, loops and sweeps around the intervals.
import { Code } from '../codegen/code.js';
import { boundText, INDEX } from '../codegen/names.js';
import { planeLoops, writeFunction } from '../codegen/script.js';
import {
  AXES,
  type Assign,
  type Control,
  HORIZONTAL,
  K,
  MAX_ITERATIONS,
  type Program,
  type Statement,
} from '../ir/ir.js';
import { isFloat } from '../ir/dtypes.js';
import { itemAt } from '../../core/present.js';
import { accessesOf, fieldOf, flatten, statementsOf } from '../ir/walk.js';
import { Analysis } from './analysis.js';
import { ExpressionWriter } from './expression-writer.js';
import { ShakenWriter } from './shaken-writer.js';

/** A loop whose condition is undecided this many times at one point is no longer followed round by round. */
const MAX_UNDECIDED = 64;

/** Writes one statement at one point. */
class StatementWriter {
  constructor(
    private readonly analysis: Analysis,
    private readonly statements: readonly Statement[],
    private readonly code: Code,
  ) {}

  private place(statement: Statement): string {
    const point = AXES.map((axis) => (this.analysis.program.axes[axis] ? INDEX[axis] : 0));
    return [this.statements.indexOf(statement), ...point].join(', ');
  }

  /** `problem` gives a description, or something false. */
  private failIf(problem: string | undefined, statement: Statement): void {
    if (!problem) return;
    const name = this.analysis.bind(this.code, problem);
    this.code.line(`if (${name}) machine.outOfRange(${name}, ${this.place(statement)});`);
  }

  private assign(statement: Assign, nested: boolean): void {
    const { analysis, code } = this;
    const { target } = statement;
    const { temporary, dtype } = fieldOf(analysis.program, target.field);
    const writer = new ExpressionWriter(analysis, code);
    const nodes = statement.values.map(({ value }) => value);
    const values = nodes.map((node) => writer.value(node));
    for (const ends of [...values, target.level && writer.value(target.level)]) this.failIf(ends?.stray, statement);
    const isShaken = analysis.shaken && isFloat(dtype) && !target.level;
    if (isShaken) new ShakenWriter(analysis, writer, code).write(nodes);

    const array = analysis.names.of('f', target.field);
    for (const [n, { lo, hi }] of values.entries()) {
      const { component } = itemAt(statement.values, n);
      if (target.level) {
        const level = writer.value(target.level);
        const from = `${writer.position(target, component)}, k + (${target.offset[K]})`;
        this.failIf(`machine.scatter(${target.field}, ${from}, ${level.lo}, ${level.hi}, ${lo}, ${hi})`, statement);
        continue;
      }
      const at = analysis.bind(code, `(${writer.position(target, component)}) | 0`);
      if (nested) code.line(`if (machine.forks.length > 0) machine.note(${target.field}, ${at});`);
      code.line(`${array}[${at} << 1] = ${lo};`, `${array}[(${at} << 1) | 1] = ${hi};`);
      if (isShaken) code.line(`machine.shaken.store(${target.field}, ${at}, ${n}, ${array});`);
      if (!temporary) code.line(`${analysis.names.of('marks', target.field)}[${at}] = 1;`);
    }
    if (nested || statement.regions.length > 0) code.line(`machine.ran[${this.statements.indexOf(statement)}] = 1;`);
  }

  private condition(statement: Control): { mayHold: string; mayFail: string } {
    const { lo, hi, stray } = new ExpressionWriter(this.analysis, this.code).value(statement.condition);
    this.failIf(stray, statement);
    return { mayHold: `${hi} !== 0`, mayFail: `${lo} !== 1` };
  }

  private branch(statement: Control): void {
    const { code } = this;
    const { mayHold, mayFail } = this.condition(statement);
    const ifUndecided = (step: string) => code.line(`if (${mayHold} && ${mayFail}) machine.${step}();`);
    ifUndecided('fork');
    code.block(`if (${mayHold})`, () => this.block(statement.body, statement));
    ifUndecided('otherwise');
    code.block(`if (${mayFail})`, () => this.block(statement.otherwise, statement));
    ifUndecided('join');
  }

  /** Each undecided round forks into stopping and going on. After too many, it seeks intervals that no round leaves. */
  private loop(statement: Control): void {
    const { code, analysis } = this;
    const round = analysis.freshName('round');
    const forks = analysis.freshName('forks');
    const growth = analysis.freshName('growth');
    code.line(`let ${forks} = 0, ${growth};`);
    code.block(`for (let ${round} = 0; ; ${round}++)`, () => {
      const { mayHold, mayFail } = this.condition(statement);
      code.line(`if (!(${mayHold})) break;`, `if (${mayFail}) ${forks}++, machine.fork();`);
      code.block(`if (${forks} > ${MAX_UNDECIDED} || ${round} >= ${MAX_ITERATIONS})`, () =>
        code.line(
          `if (machine.forks.length === 0) machine.endless(${this.place(statement)});`,
          `${growth} ??= new Map();`,
          'machine.fork();',
        ),
      );
      this.block(statement.body, statement);
      code.line(`if (${growth} && !machine.widen(${growth})) break;`);
    });
    code.line(`for (; ${forks} > 0; ${forks}--) machine.join();`);
  }

  /** `outer` is the statement around them, if there is one. */
  block(body: readonly Statement[], outer?: Control): void {
    for (const statement of body) {
      const guard = this.analysis.names.guard(statement, outer ?? { extent: statement.extent });
      this.code.block(guard ? `if (${guard})` : '', () => {
        if (statement.kind === 'assign') this.assign(statement, outer !== undefined);
        else if (statement.kind === 'if') this.branch(statement);
        else this.loop(statement);
      });
    }
  }
}

/**
 * The source of `function bounds(fields, args, machine)`. It follows the language's definition to the letter: each
 * statement finishes its plane before the next begins. So it shares no fault with the targets' fusion.
 */
export function writeBounds(program: Program, shaken: boolean): string {
  const analysis = new Analysis(program, shaken);
  const { names } = analysis;
  const statements = statementsOf(program);
  const code = new Code();
  const nameOf = (statement: Statement) => `statement${statements.indexOf(statement)}`;
  for (const statement of program.sweeps.flatMap(({ body }) => body)) {
    const fields = [
      ...new Set(
        flatten([statement])
          .flatMap(accessesOf)
          .map(({ field }) => field),
      ),
    ];
    const position = (role: string, from: string, axes: readonly (0 | 1 | 2)[]) =>
      fields.map(
        (field) => `const ${names.of(role, field)} = (${names.position(names.of(from, field), field, axes)}) | 0;`,
      );
    writeFunction(code, names, `function ${nameOf(statement)}(fields, args, machine, from, to)`, (body) => {
      body.line(...fields.map((field) => `const ${names.of('marks', field)} = machine.marks[${field}];`));
      if (shaken) {
        body.line(...fields.map((field) => `const ${names.of('runs', field)} = machine.shaken.runs[${field}];`));
        body.line('const { pending } = machine.shaken;', 'let seed = machine.shaken.nextSeed();');
      }
      planeLoops(body, names, program, statement.extent, () => {
        body.line(...position('col', 'o', HORIZONTAL));
        body.block('for (let k = from; k < to; k++)', () => {
          body.line(...position('at', 'col', [K]));
          new StatementWriter(analysis, statements, body).block([statement]);
        });
      });
    });
  }
  writeFunction(code, names, 'function bounds(fields, args, machine)', (body) => {
    for (const { order, levels, body: inside } of program.sweeps) {
      const calls = (range: string) =>
        body.line(...inside.map((each) => `${nameOf(each)}(fields, args, machine, ${range});`));
      if (order === 'parallel') calls(`${boundText(levels.start, K)}, ${boundText(levels.end, K)}`);
      else body.block(names.levelLoop('let', levels, order === 'backward'), () => calls('k, k + 1'));
    }
  });
  return String(code);
}
