import type { Block, Expression, Statement, Variable } from '../../wgsl/ir.js';
import { itemAt } from '../../core/present.js';
import type { Span } from '../../wgsl/source.js';
import { scalarsOf } from '../../wgsl/types.js';
import { blocksOf } from '../../wgsl/walk.js';
import { atomsOf, type Context, pointerOf } from './context.js';
import { writeExpression, writeScalar } from './expressions.js';
import type { Interval } from './intervals.js';
import { checkSize } from './size-limits.js';
import { elementPointer, fitsInLocals, pointerAt, type Value } from './values.js';

type Of<K> = Extract<Statement, { kind: K }>;

/** A statement that can be left, and the interval that follows it. */
interface Label {
  readonly name: string;
  readonly interval: Interval;
}

/** Whether a statement holds a `continue` of the loop around it. */
function continues(statement: Statement): boolean {
  return statement.kind === 'continue' || (statement.kind !== 'loop' && blocksOf(statement).flat().some(continues));
}

/** Writes the statements of one function. */
export class BodyWriter {
  /** The labels that `break` and `continue` leave, innermost last. */
  private readonly breakLabels: Label[] = [];
  private readonly continueLabels: Label[] = [];

  constructor(
    private readonly context: Context,
    private readonly writeReturn: (value: Value | undefined, span: Span) => void,
  ) {}

  block(block: Block): void {
    const { code, unit } = this.context;
    code.charging(() => {
      for (const statement of block) {
        const counter = unit.checks ? unit.coverage.counterAt(statement) : undefined;
        if (counter !== undefined) code.line(`${code.shared('reached', `${code.run}.reached`)}[${counter}] = 1;`);
        if (statement.kind === 'let' || statement.kind === 'var') this.statement(statement);
        else code.scoped(() => this.statement(statement));
        checkSize(unit, code, statement.span);
      }
    });
  }

  private branch(block: Block): void {
    this.context.code.optional(() => this.block(block));
  }

  private value(expression: Expression): Value {
    return writeExpression(this.context, expression);
  }

  private statement(statement: Statement): void {
    const { context } = this;
    const { code } = context;
    switch (statement.kind) {
      case 'let':
        return void context.locals.set(statement.local, this.value(statement.value));
      case 'var':
        return this.declare(statement.variable, statement.value);
      case 'store':
        return this.store(statement);
      case 'evaluate':
        return void this.value(statement.value);
      case 'block':
        return code.block('', () => this.block(statement.body));
      case 'if':
        code.block(`if (${writeScalar(context, statement.condition)})`, () => this.branch(statement.accept));
        if (statement.reject.length > 0) code.block('else', () => this.branch(statement.reject));
        return;
      case 'switch':
        return this.switch(statement);
      case 'loop':
        return this.loop(statement);
      case 'break':
        return this.leave(this.breakLabels);
      case 'continue':
        return this.leave(this.continueLabels);
      case 'return':
        return this.writeReturn(statement.value && this.value(statement.value), statement.span);
    }
  }

  private declare(variable: Variable, initial: Expression | undefined): void {
    const { code, places, variables } = this.context;
    const { type, span } = variable;
    const value = initial && this.value(initial);
    if (fitsInLocals(type)) {
      const atoms = value ? atomsOf(value) : scalarsOf(type).map((scalar) => (scalar === 'bool' ? 'false' : '0'));
      const names = atoms.map((atom) => code.variable(atom));
      variables.set(variable, pointerAt({ kind: 'locals', names, type }, type));
      return;
    }
    const place = places.reserve(type);
    variables.set(variable, place);
    if (value) places.store(place, value, span);
    else places.clear(place);
  }

  private store({ pointer, value, components }: Of<'store'>): void {
    const { places } = this.context;
    const place = pointerOf(this.value(pointer));
    const stored = this.value(value);
    if (!components) return places.store(place, stored, pointer.span);
    components.forEach((component, i) =>
      places.storeScalars(elementPointer(place, component), [itemAt(atomsOf(stored), i)], pointer.span),
    );
  }

  private labelled(labels: Label[], head: string, body: () => void): void {
    const { code } = this.context;
    const name = code.newName();
    labels.push({ name, interval: code.interval });
    code.block(`${name}: ${head}`, () => code.optional(body));
    labels.pop();
  }

  private leave(labels: readonly Label[]): void {
    const { code } = this.context;
    const { name, interval } = itemAt(labels, labels.length - 1);
    interval.merge(code.interval);
    code.line(`break ${name};`);
  }

  private switch({ selector, cases }: Of<'switch'>): void {
    const { code } = this.context;
    this.labelled(this.breakLabels, `switch (${writeScalar(this.context, selector)})`, () => {
      for (const { values, isDefault, body } of cases) {
        const labels = [...values.map((value) => `case ${value | 0}:`), ...(isDefault ? ['default:'] : [])];
        code.block(labels.join(' '), () => this.branch(body));
        code.line('break;');
      }
    });
  }

  private loop({ condition, body, continuing, breakIf, span }: Of<'loop'>): void {
    const { context } = this;
    const { code, unit } = context;
    const site = unit.site({ span, depth: context.outerLoops + context.loops });
    const round = context.keepsPath ? `${context.path}[${context.pathEnd} + 1]` : undefined;
    if (round) context.extendPath();
    context.loops++;
    this.labelled(this.breakLabels, round ? `for (${round} = 0; ; ${round}++)` : 'for (;;)', () => {
      if (condition) code.block(`if (!${writeScalar(context, condition)})`, () => this.leave(this.breakLabels));
      // `continuing` may use what the body declares before its first `continue`, so that stays outside the label.
      const first = body.findIndex(continues);
      this.block(first < 0 ? body : body.slice(0, first));
      if (first >= 0) this.labelled(this.continueLabels, '', () => this.block(body.slice(first)));
      this.block(continuing);
      if (breakIf) code.line(`if (${writeScalar(context, breakIf)}) break;`);
      code.line(`if (--self.fuel < 0) ${code.run}.steps.exhausted(${site}, self);`);
    });
    context.loops--;
  }
}
