// Writes the body of a kernel, in JavaScript or in WGSL: what one worker does at one column of the domain.
import { sizeOf } from '../../tensor/shape.js';
import { HORIZONTAL, K, MAX_ITERATIONS } from '../ir/ir.js';
import type { Access, Assign, Control, Node, Statement, Sweep } from '../ir/ir.js';
import { nodesIn, operandsOf } from '../ir/nodes.js';
import { accessesOf, assignsIn, fieldOf, flatten, isOffLevel, isOneLevel, rootsOf, writtenIn } from '../ir/walk.js';
import { type Code, group } from './code.js';
import type { Dialect } from './dialect.js';
import { boundText, indexText, type IndexTexts, type Names, stepText } from './names.js';
import type { Kernel, Schedule } from './schedule.js';

/** An expression that is used once stays in line, up to this many characters. */
const LONGEST_INLINE = 72;

type Scope = Partial<Pick<Statement, 'extent' | 'regions'>>;

/** Writes what one kernel does at the column (i, j). */
export class ColumnWriter {
  private count = 0;
  /** The values that a name already holds. */
  private known = new Map<Node, string>();
  /** Reads of the level before, which a variable brings along. No write at this level can change them. */
  private readonly carried = new Map<Node, string>();
  /** For an index from edges or a scale: its step from the point, if that was computed outside the inner loops. */
  private readonly hoisted = new Map<Node, string>();
  private readonly uses = new Map<Node, number>();
  private readonly indices: IndexTexts = {
    value: (node) => this.value(node),
    step: (index, axis) => this.hoisted.get(index) ?? stepText(this.value(index), axis),
  };

  constructor(
    private readonly schedule: Schedule,
    private readonly names: Names,
    private readonly dialect: Dialect,
    private readonly code: Code,
  ) {}

  private bind(text: string, name = `v${++this.count}`, kind: 'constant' | 'variable' = 'constant'): string {
    this.code.line(`${this.dialect.declare[kind]} ${name} = ${text};`);
    return name;
  }

  private place(access: Access, component: number): string {
    const { names, dialect } = this;
    const { field, level } = access;
    if (this.schedule.locals.has(field)) return names.of(`l${component}`, field);
    const stride = names.stride(field, K);
    const further = level ? ` + ${group(this.value(level))}${stride === 1 ? '' : ` * ${stride}`}` : '';
    return `${dialect.array(field)}[${dialect.index(names.cell(access, component, this.indices) + further)}]`;
  }

  private value(node: Node): string {
    if (node.kind === 'constant') return this.dialect.literal(node.value, node.dtype);
    if (node.kind === 'parameter') return this.names.parameter(node.index);
    if (node.kind === 'index' || node.kind === 'side') return indexText(node);
    const known = this.carried.get(node) ?? this.known.get(node);
    if (known) return known;
    let text: string;
    if (node.kind === 'read') {
      text = this.place(node, node.component);
      if (this.schedule.locals.has(node.field)) return text;
      text = this.dialect.load(text, node.dtype);
    } else {
      // WGSL works out a formula of literals when it compiles, and refuses one that overflows or has no value.
      const literals = node.args.slice(node.op === 'select' ? 1 : 0).every(({ kind }) => kind === 'constant');
      const needsName = (n: number) => n === 0 && literals && node.args[0]?.kind === 'constant';
      const args = node.args.map((arg, n) => (needsName(n) ? this.bind(this.value(arg)) : this.value(arg)));
      text = this.dialect.apply(node, args);
    }
    if (this.uses.get(node) === 1 && text.length <= LONGEST_INLINE) return text;
    const name = this.bind(text);
    this.known.set(node, name);
    return name;
  }

  private forget(fields: ReadonlySet<number>): void {
    for (const node of this.known.keys())
      if ([...fields].some((field) => node.fields.has(field))) this.known.delete(node);
  }

  /** Names that are bound inside do not outlive it. */
  private scoped(body: () => void): void {
    const outer = this.known;
    this.known = new Map(outer);
    body();
    this.known = outer;
  }

  private readOf(field: number, component: number, shift = 0): Node {
    const { nodes, program } = this.schedule;
    return nodes.make({ kind: 'read', field, component, offset: [0, 0, shift] }, fieldOf(program, field).dtype);
  }

  private assign({ target, values }: Assign): void {
    const local = this.schedule.locals.has(target.field);
    const stores = values.map(({ component, value }) => {
      const reread = local || isOffLevel(target) ? undefined : this.readOf(target.field, component);
      const kept = reread && this.uses.has(reread) ? reread : undefined;
      const text = this.value(value);
      const settled = value.kind === 'constant' || /^v\d+$/.test(text);
      const needsName = kept ? !/^v\d+$/.test(text) : values.length > 1 && !settled;
      return { component, kept, text: needsName ? this.bind(text) : text, dtype: value.dtype };
    });
    // A variable offset may itself read the target.
    if (target.level && values.length > 1) this.known.set(target.level, this.bind(this.value(target.level)));
    for (const { component, text, dtype } of stores) {
      this.code.line(`${this.place(target, component)} = ${local ? text : this.dialect.store(text, dtype)};`);
    }
    this.forget(new Set([target.field]));
    for (const { kept, text } of stores) if (kept) this.known.set(kept, text);
  }

  private control(statement: Control): void {
    const { code, dialect } = this;
    const { condition, body, otherwise } = statement;
    const branch = (inner: readonly Statement[]) => () => this.scoped(() => this.block(inner, statement));
    if (statement.kind === 'if') {
      code.block(`if (${this.value(condition)})`, branch(body));
      if (otherwise.length > 0) code.otherwise(branch(otherwise));
      return;
    }
    this.forget(writtenIn(body));
    const round = `round${++this.count}`;
    code.block(`for (${dialect.declare.variable} ${round} = 0; ; ${round}++)`, () =>
      this.scoped(() => {
        code.line(`if (!${group(this.value(condition))}) { break; }`);
        code.line(`if (${round} == ${MAX_ITERATIONS}) { ${dialect.overrun} }`);
        this.block(body, statement);
      }),
    );
  }

  private block(body: readonly Statement[], outer: Scope): void {
    for (const statement of body) {
      const guard = this.names.guard(statement, outer);
      const write = () => (statement.kind === 'assign' ? this.assign(statement) : this.control(statement));
      if (guard) this.code.block(`if (${guard})`, () => this.scoped(write));
      else write();
      if (guard || statement.kind !== 'assign') this.forget(writtenIn([statement]));
    }
  }

  private fieldsIn(sweeps: readonly Sweep[]): number[] {
    const accesses = sweeps.flatMap(({ body }) => flatten(body).flatMap(accessesOf));
    return [...new Set(accesses.map(({ field }) => field))].sort((a, b) => a - b);
  }

  private countUses(roots: readonly Node[]): void {
    this.uses.clear();
    for (const node of [...roots, ...nodesIn(roots).flatMap(operandsOf)])
      this.uses.set(node, (this.uses.get(node) ?? 0) + 1);
  }

  /** Declares a variable for each value that one level writes and the next reads. Gives what updates them. */
  private carry({ order, levels, body }: Sweep, kernel: Kernel): () => void {
    const back = order === 'forward' ? -1 : 1;
    const shifted = new Set(assignsIn(body).flatMap(({ target }) => (isOffLevel(target) ? [target.field] : [])));
    const everywhere = body.filter((each): each is Assign => each.kind === 'assign' && !this.names.guard(each, kernel));
    const updates: [string, Node][] = [];
    for (const { target, values } of everywhere.filter((each) => !shifted.has(each.target.field))) {
      for (const { component } of values) {
        const { field } = target;
        const before = this.readOf(field, component, back);
        const here = this.readOf(field, component);
        if (!this.uses.has(before) || this.carried.has(before)) continue;
        const first = order === 'forward' ? { ...levels.start, offset: levels.start.offset - 1 } : levels.end;
        const position = `${this.names.of('col', field)} + ${group(boundText(first, K))} * ${this.names.stride(field, K)}`;
        const cell = this.names.cell(
          { field, offset: [0, 0, 0] },
          component,
          this.indices,
          position.replace(/ \* 1$/, ''),
        );
        const load = this.dialect.load(`${this.dialect.array(field)}[${this.dialect.index(cell)}]`, here.dtype);
        const name = this.bind(load, `previous${++this.count}`, 'variable');
        this.carried.set(before, name);
        this.uses.set(here, 2);
        updates.push([name, here]);
      }
    }
    return () => updates.forEach(([name, here]) => this.code.line(`${name} = ${this.value(here)};`));
  }

  private level(sweep: Sweep, kernel: Kernel): void {
    const { names, dialect, schedule } = this;
    this.known = new Map();
    for (const field of this.fieldsIn([sweep])) {
      const { dataDims, dtype } = fieldOf(schedule.program, field);
      if (!schedule.locals.has(field)) {
        this.bind(dialect.index(names.position(names.of('col', field), field, [K])), names.of('at', field));
        continue;
      }
      for (let n = 0; n < sizeOf(dataDims); n++)
        this.bind(dialect.literal(0, dtype), names.of(`l${n}`, field), 'variable');
    }
    this.block(sweep.body, kernel);
  }

  /** Computes the steps that edges and scales make along one axis, once for all that follows. */
  hoist({ sweeps }: Kernel, axis: 0 | 1): void {
    for (const { position } of sweeps.flatMap(({ body }) => flatten(body).flatMap(accessesOf))) {
      const index = position?.[axis];
      if (!index || this.hoisted.has(index)) continue;
      this.uses.clear();
      for (const part of nodesIn([index])) this.uses.set(part, 1);
      this.hoisted.set(index, this.bind(stepText(this.value(index), axis), `step${++this.count}`));
    }
  }

  /** With `loops` it goes through the levels of each sweep. Without, `k` is given. */
  write(kernel: Kernel, loops: boolean): void {
    const { names, dialect, code } = this;
    for (const axis of HORIZONTAL) this.hoist(kernel, axis);
    for (const field of this.fieldsIn(kernel.sweeps).filter((each) => !this.schedule.locals.has(each))) {
      this.bind(dialect.index(names.position(names.of('o', field), field, HORIZONTAL)), names.of('col', field));
    }
    for (const sweep of kernel.sweeps) {
      this.countUses(flatten(sweep.body).flatMap(rootsOf));
      this.carried.clear();
      if (!loops) this.level(sweep, kernel);
      else if (isOneLevel(sweep.levels)) {
        code.block('', () => {
          this.bind(boundText(sweep.levels.start, K), 'k');
          this.level(sweep, kernel);
        });
      } else {
        const update = sweep.order === 'parallel' ? undefined : this.carry(sweep, kernel);
        code.block(names.levelLoop(dialect.declare.variable, sweep.levels, sweep.order === 'backward'), () => {
          this.level(sweep, kernel);
          update?.();
        });
      }
    }
  }
}
