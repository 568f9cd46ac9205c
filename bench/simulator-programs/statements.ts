// Random statements. Every loop has a counter that nothing else writes, so every program ends.
import type { Random } from '../../src/core/random.js';
import { BOOL, isFloat, scalarType, showType, type Type, U32, vectorType } from '../../src/wgsl/types.js';
import { Expressions, partsOf } from './expressions.js';
import type { Item, Module } from './module.js';
import { range } from './program.js';

/** What surrounds a place, and so the jumps that are allowed there. */
export interface Jumps {
  readonly inLoop?: boolean;
  readonly break?: boolean;
  readonly continue?: boolean;
  /** With the function's result type, if it has one. */
  readonly return?: { readonly type: Type | undefined };
}

export const indent = (lines: readonly string[]) => lines.map((line) => `  ${line}`);

/** The name of a function that mixes a value of this type into the invocation's `hash`. */
export function recorder(module: Module, type: Type): string {
  return module.helper(`record ${showType(type)}`, () => {
    const head = `(x: ${showType(type)})`;
    if (type.kind === 'scalar')
      return `${head} { hash = (hash ^ (hash >> 15)) * 2654435761 + u32(${isFloat(type.scalar) ? 'i32(x)' : 'x'}); }`;
    const access = (at: number) => (type.kind === 'struct' ? `x.${type.members[at]?.name}` : `x[${at}]`);
    return `${head} { ${partsOf(type)
      .map((part, at) => `${recorder(module, part)}(${access(at)});`)
      .join(' ')} }`;
  });
}

/** The statements of one scope. */
export class Statements {
  private readonly random: Random;
  private readonly declared = new Set<string>();

  constructor(
    private readonly module: Module,
    public items: readonly Item[],
    private readonly jumps: Jumps,
    /** How many more blocks may nest in this one. */
    private readonly depth: number,
  ) {
    this.random = module.random;
  }

  get expressions(): Expressions {
    return new Expressions(this.module, this.items);
  }

  some(count: number): string[] {
    return range(count).flatMap(() => this.one());
  }

  /** Mixes some value that is in scope into the hash. */
  record(): string[] {
    const found = this.expressions.find(
      () => true,
      () => true,
      0,
    );
    const type = found && this.random.chance(0.6) ? found.type : this.module.numeric(true);
    return [`${recorder(this.module, type)}(${type === found?.type ? found.text : this.expressions.of(type)});`];
  }

  private one(): string[] {
    const nests = this.depth > 0 ? 1 : 0;
    const choices: [weight: number, write: () => string[] | undefined][] = [
      [5, () => this.declaration()],
      [1, () => this.pointer()],
      [5, () => this.assignment()],
      [3, () => this.record()],
      [3, () => this.call()],
      [3, () => this.jump()],
      [3 * nests, () => this.branch()],
      [1.5 * nests, () => this.switch()],
      [3 * nests, () => this.loop()],
      [0.5 * nests, () => ['{', ...this.block(), '}']],
    ];
    return choices[this.random.weighted(choices.map(([weight]) => weight))]?.[1]() ?? this.record();
  }

  private block(jumps = this.jumps, extra: readonly Item[] = []): string[] {
    const inner = new Statements(this.module, [...this.items, ...extra], jumps, this.depth - 1);
    return indent([...inner.some(this.random.integer(0, 2)), ...inner.record()]);
  }

  /** Declares an item, often under a name that hides one of an outer scope. Gives the name. */
  private declare(item: Omit<Item, 'text'>, isPointer = false): string {
    const outer = this.items.flatMap(({ name }) => (name && !this.declared.has(name) ? [name] : []));
    const name = outer.length > 0 && this.random.chance(0.25) ? this.random.pick(outer) : this.module.name('v');
    this.declared.add(name);
    const text = isPointer ? `(*${name})` : name;
    this.items = [...this.items.filter((other) => other.name !== name), { ...item, name, text }];
    return name;
  }

  private declaration(): string[] {
    const { random, module } = this;
    const type = module.anyType();
    const keyword = random.pick(['var', 'var', 'var', 'let', 'let', 'const']);
    const stage = keyword === 'const' ? 'const' : 'runtime';
    // On Vulkan, Dawn zeroes a variable with no initializer once for each call, not for each round.
    const isZero = keyword === 'var' && !this.jumps.inLoop && random.chance(0.2);
    const value = isZero ? '' : ` = ${new Expressions(module, this.items, stage).of(type)}`;
    const annotation = isZero || random.chance(0.4) ? `: ${module.spell(type)}` : '';
    const name = this.declare({ type, stage, ...(keyword === 'var' && { space: 'function', writable: true }) });
    return [`${keyword} ${name}${annotation}${value};`];
  }

  private pointer(): string[] | undefined {
    // A pointer to a private variable could reach a function that also names the variable.
    const pointee = this.expressions.findPointee(
      () => true,
      (item) => item.space !== 'private',
    );
    return pointee && [`let ${this.declare(pointee, true)} = &${pointee.text};`];
  }

  private assignment(): string[] | undefined {
    const { random, expressions } = this;
    const target = expressions.find(
      () => true,
      (item) => item.writable === true,
      2,
    );
    if (!target) return undefined;
    let { text, type } = target;
    if (type.kind === 'vector' && random.chance(0.4)) {
      const letters = [...'xyzw'.slice(0, type.size)];
      const chosen = range(random.integer(2, type.size)).flatMap(() =>
        letters.splice(random.integer(0, letters.length - 1), 1),
      );
      text += `.${chosen.join('')}`;
      type = vectorType(type.scalar, chosen.length);
    }
    if ((type.kind !== 'scalar' && type.kind !== 'vector') || random.chance(0.5))
      return [`${text} = ${expressions.of(type)};`];
    const size = type.kind === 'vector' ? type.size : 1;
    let endings = [' += $T', ' -= $S', ' *= $T', ' /= $K', ' %= $K', ' &= $T', ' |= $T', ' ^= $T', ' += $A'];
    endings.push(' <<= #U($k)', ' >>= #U($k)', ...(size === 1 ? ['++', '--'] : []));
    if (type.scalar === 'bool') endings = [' &= $T', ' |= $T'];
    if (isFloat(type.scalar)) endings = [' *= sign($T)', ' *= -1'];
    return [`${text}${expressions.fill(random.pick(endings), type.scalar, size, 1)};`];
  }

  private call(): string[] | undefined {
    if (this.module.callables.length === 0) return undefined;
    const callable = this.random.pick(this.module.callables);
    const lines: string[] = [];
    for (const { type, space } of callable.parameters) {
      if (space !== 'function') continue;
      const value = this.expressions.of(type, 1);
      lines.push(`var ${this.declare({ type, stage: 'runtime', space, writable: true })} = ${value};`);
    }
    const call = this.expressions.call(callable, 1);
    if (!call) return lines;
    if (!callable.result || this.random.chance(0.1)) return [...lines, `${call};`];
    return [...lines, this.random.chance(0.1) ? `_ = ${call};` : `${recorder(this.module, callable.result)}(${call});`];
  }

  /** A test that often differs between invocations. */
  private condition(): string {
    return this.random.chance(0.4) ? `(hash >> 9) % ${this.random.integer(2, 4)} == 0` : this.expressions.of(BOOL);
  }

  private jump(): string[] | undefined {
    const allowed = (['break', 'continue', 'return'] as const).filter((jump) => this.jumps[jump]);
    if (allowed.length === 0) return undefined;
    const jump = this.random.pick(allowed);
    const result = jump === 'return' && this.jumps.return?.type;
    return [`if ${this.condition()} { ${jump}${result ? ` ${this.expressions.of(result, 1)}` : ''}; }`];
  }

  private branch(): string[] {
    const lines = [`if ${this.condition()} {`, ...this.block()];
    while (this.random.chance(0.25)) lines.push(`} else if (${this.condition()}) {`, ...this.block());
    if (this.random.chance(0.5)) lines.push('} else {', ...this.block());
    return [...lines, '}'];
  }

  private switch(): string[] {
    const { random } = this;
    const isSigned = random.chance(0.5);
    const labels = ['default', '0', '1 + 0', isSigned ? '-1' : '3u', isSigned ? '2i' : '0x2'];
    const lines = [`switch ${this.expressions.of(isSigned ? scalarType('i32') : U32, 1)} % 5 {`];
    while (labels.includes('default') || (labels.length > 0 && random.chance(0.5))) {
      const taken = range(random.integer(1, 3)).flatMap(() => labels.splice(random.integer(0, labels.length - 1), 1));
      const head = taken.join() === 'default' ? 'default' : `case ${taken.join(', ')}`;
      const body = this.block({ ...this.jumps, break: true });
      lines.push(...indent([`${head}${random.pick([':', ''])} {`, ...body, '}']));
    }
    return [...lines, '}'];
  }

  private loop(): string[] {
    const { random, module } = this;
    const counter = module.name('i');
    const extra: Item[] = [{ text: counter, type: U32, stage: 'runtime' }];
    const limit = random.chance(0.5) ? `${random.integer(1, 4)}` : `${this.expressions.of(U32, 1)} % 4`;
    const jumps = { ...this.jumps, inLoop: true, break: true, continue: true };
    const form = random.integer(0, 3);
    if (form === 0) {
      const update = random.pick([`${counter}++`, `${counter} += 1`, `${counter} = ${counter} + 1`]);
      return [`for (var ${counter} = 0u; ${counter} < (${limit}); ${update}) {`, ...this.block(jumps, extra), '}'];
    }
    const start = `var ${counter} = 0u;`;
    const step = `  ${counter}++;`;
    if (form === 1) return [start, `while ${counter} < (${limit}) {`, step, ...this.block(jumps, extra), '}'];
    if (form === 2) {
      const head = random.pick(['loop {', 'for (;;) {']);
      return [start, head, `  if ${counter} >= (${limit}) { break; }`, step, ...this.block(jumps, extra), '}'];
    }
    // The continuing block sees the body's declarations, so the rest of the body is a block of its own.
    const seen = module.name('seen');
    const first = `let ${seen} = ${this.expressions.of(U32, 1)};`;
    extra.push({ text: seen, type: U32, stage: 'runtime' });
    const continuing = [
      'continuing {',
      step,
      '  {',
      ...indent(this.block({ inLoop: true }, extra)),
      '  }',
      `  break if ${counter} >= (${limit});`,
      '}',
    ];
    return [start, 'loop {', ...indent([first, '{', ...this.block(jumps, extra), '}', ...continuing]), '}'];
  }
}
