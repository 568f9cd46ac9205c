// Random programs that try the language's structure: types, layouts, pointers, control flow, and invocations that
// work together. Their floats are small whole numbers, so every driver must give the same results exactly.
import { Random } from '../../src/core/random.js';
import { alignOf, byteSizeOf, strideOf } from '../../src/wgsl/layout.js';
import { type ScalarName, scalarType, showType, type Type, U32, vectorType } from '../../src/wgsl/types.js';
import { Expressions, partsOf } from './expressions.js';
import { type Item, Module } from './module.js';
import { cellsOf, type Features, type ProgramBuffer, type RandomProgram, range, writeCell } from './program.js';
import { indent, recorder, Statements } from './statements.js';
import { SHUFFLE_FORMS } from './templates.js';

type Size = readonly [x: number, y: number, z: number];

// prettier-ignore
const WORKGROUP_SIZES: readonly Size[] = [[1, 1, 1], [4, 1, 1], [7, 1, 1], [3, 2, 1], [2, 2, 2], [16, 1, 1]];
// prettier-ignore
const DISPATCH_SIZES: readonly Size[] = [[1, 1, 1], [2, 1, 1], [1, 3, 1], [2, 1, 2]];
/** Their order makes no difference to what they leave. */
const COMMUTING_ATOMICS = ['Add', 'Sub', 'Max', 'Min', 'And', 'Or', 'Xor'];
const RAW_BYTES = 512;

const volume = ([x, y, z]: Size) => x * y * z;
const arrayOf = (element: Type, count: number): Type => ({ kind: 'array', element, count });
const runtime = (text: string, type: Type): Item => ({ text, type, stage: 'runtime' });

class StructuredProgram {
  private readonly module: Module;
  private readonly size: Size;
  private readonly workgroups: Size;
  private readonly constants: Record<string, number> = {};
  private readonly buffers: ProgramBuffer[] = [];
  /** What every function may name. */
  private readonly shared: Item[] = [];
  /** Memory of one invocation that only `main` names, so that it can pass pointers to it. */
  private readonly own: Item[] = [];
  private readonly tile: Type;
  private readonly atomic: ScalarName;

  constructor(
    private readonly random: Random,
    features: Features,
  ) {
    this.module = new Module(random, features);
    const { subgroupSize } = features;
    // WGSL leaves open how invocations form subgroups, but drivers agree on a row of whole ones.
    this.size = subgroupSize ? [subgroupSize * random.integer(1, 2), 1, 1] : random.pick(WORKGROUP_SIZES);
    this.workgroups = random.pick(DISPATCH_SIZES);
    this.tile = this.module.newType(1, true);
    this.atomic = random.pick(['u32', 'i32'] as const);
  }

  write(): RandomProgram {
    const { module, random } = this;
    this.resources();
    this.constantsAndPrivates();
    for (let count = random.integer(0, 3); count > 0; count--) this.function();
    this.main();
    const { f16, subgroupSize } = module.features;
    const enables = `${f16 ? 'enable f16;\n' : ''}${subgroupSize ? 'enable subgroups;\ndiagnostic(off, subgroup_uniformity);\n' : ''}`;
    return {
      code: enables + module.text(),
      constants: this.constants,
      workgroups: this.workgroups,
      buffers: this.buffers,
    };
  }

  /** Declares a buffer, and fills it with a value of type `contents`. */
  private bind(space: string, declaration: string, contents: Type): void {
    const { module, random } = this;
    module.declarations.push(`@group(0) @binding(${this.buffers.length}) var<${space}> ${declaration};`);
    const bytes = Uint8Array.from(range(Math.ceil(byteSizeOf(contents) / 4) * 4), () => random.word());
    const cells = cellsOf(contents);
    for (const cell of cells) writeCell(bytes, cell, module.value(cell.scalar));
    const usage = space === 'uniform' ? space : 'storage';
    this.buffers.push({ usage, bytes, cells: space.endsWith('read_write') ? cells : undefined });
  }

  private resources(): void {
    const { module, random } = this;
    const invocations = volume(this.size) * volume(this.workgroups);
    const uniform = module.newType(2);
    const input = module.newType(2);
    const output = random.chance(0.5) ? input : module.newType(2);
    const length = random.integer(1, 5);
    this.bind('uniform', `settings: ${module.spell(uniform)}`, uniform);
    this.bind('storage', `inputs: array<${module.spell(input)}>`, arrayOf(input, length));
    this.bind('storage, read_write', `outputs: array<${module.spell(output)}>`, arrayOf(output, invocations));
    // The counters come first, and the runtime array takes what is left.
    const counters = `array<atomic<${this.atomic}>, ${COMMUTING_ATOMICS.length}>`;
    module.declarations.push(`struct Totals { counters: ${counters}, hashes: array<u32> }`);
    this.bind('storage, read_write', 'totals: Totals', arrayOf(U32, COMMUTING_ATOMICS.length + invocations));
    this.bind('storage, read', `raw: ${random.pick(['buffer', `buffer<${RAW_BYTES}>`])}`, arrayOf(U32, RAW_BYTES / 4));
    module.declarations.push(
      'var<private> hash: u32;',
      `override SIZE = ${volume(this.size)}u;`,
      `var<workgroup> tile: array<${module.spell(this.tile)}, ${random.pick(['SIZE', volume(this.size)])}>;`,
      `var<workgroup> cells: array<atomic<${this.atomic}>, SIZE>;`,
      `var<workgroup> tally: atomic<${this.atomic}>;`,
      `var<workgroup> notice: ${module.spell(this.tile)};`,
    );
    this.shared.push(
      { ...runtime('settings', uniform), space: 'uniform' },
      { ...runtime(`inputs[hash % ${length}]`, input), space: 'storage' },
      runtime('arrayLength(&inputs)', U32),
      runtime('hash', U32),
    );
    this.own.push({ ...runtime('outputs[me]', output), space: 'storage', writable: true });
    module.palette.push(...[uniform, input, output, this.tile].flatMap((type) => [type, ...partsOf(type).slice(0, 2)]));
    if (random.chance(0.3)) this.views();
  }

  private views(): void {
    const { module, random } = this;
    const element = vectorType(random.pick(['u32', 'i32'] as const), random.integer(1, 4));
    const type = random.pick([element, arrayOf(element, 3), module.struct([U32, element])]);
    // An offset that is not aligned is rounded down.
    const offset = random.pick([`${alignOf(type) * random.integer(0, 3)}`, 'hash % 128']);
    const list = `bufferArrayView<array<${showType(element)}>>(&raw, 32, ${strideOf(arrayOf(element, 1))} * 2 + hash % 64)`;
    this.shared.push(
      runtime(`(*(bufferView<${showType(type)}>(&raw, ${offset})))`, type),
      runtime(`${list}[1]`, element),
      runtime(`(arrayLength(${list}) + bufferLength(&raw))`, U32),
    );
  }

  private constantsAndPrivates(): void {
    const { module, random } = this;
    for (const stage of ['const', 'const', 'override', 'override'] as const) {
      const name = module.name(stage);
      const scalar = random.pick([...module.numbers, 'bool' as const]);
      const type = stage === 'const' ? module.anyType() : scalarType(scalar);
      const id = stage === 'override' && random.chance(0.3) ? this.shared.length : undefined;
      const isGiven = stage === 'override' && random.chance(0.5);
      if (isGiven) this.constants[id ?? name] = scalar === 'i32' ? module.value(scalar) | 0 : module.value(scalar);
      const value = isGiven && random.chance(0.5) ? '' : ` = ${new Expressions(module, this.shared, stage).of(type)}`;
      module.declarations.push(`${id ? `@id(${id}) ` : ''}${stage} ${name}: ${module.spell(type)}${value};`);
      this.shared.push({ name, text: name, type, stage });
    }
    for (const isShared of [true, false]) {
      const name = module.name('private');
      const type = module.anyType();
      const value = random.chance(0.7) ? ` = ${new Expressions(module, this.shared, 'override').of(type, 1)}` : '';
      module.declarations.push(`var<private> ${name}: ${module.spell(type)}${value};`);
      const item: Item = { ...runtime(name, type), space: 'private', writable: true };
      if (isShared) this.shared.push({ ...item, name });
      else this.own.push(item);
    }
  }

  private function(): void {
    const { module, random } = this;
    const values = range(random.integer(0, 2)).map(() => runtime(module.name('a'), module.anyType()));
    // Two pointers into one address space might be aliases, which WGSL forbids.
    const local: Item = { ...runtime('', module.anyType()), space: 'function', writable: true };
    const slot: Item = { ...runtime('', this.tile), space: 'workgroup', writable: true };
    const elsewhere = random.pick([...this.own, slot, ...this.shared.slice(0, 2)]);
    const pointers = [local, elsewhere]
      .filter(() => random.chance(0.4))
      .map((item) => ({ ...item, text: module.name('p') }));
    const signature = [
      ...values.map(({ text, type }) => `${text}: ${module.spell(type)}`),
      ...pointers.map(({ text, type, space, writable }) => {
        const access = space === 'storage' && writable ? ', read_write' : '';
        return `${text}: ptr<${space}, ${module.spell(type)}${access}>`;
      }),
    ];
    const result = random.chance(0.8) ? random.pick([U32, module.anyType()]) : undefined;
    const items = [...this.shared, ...values, ...pointers.map((item) => ({ ...item, text: `(*${item.text})` }))];
    const body = new Statements(module, items, { return: { type: result } }, 2);
    const lines = [...body.some(random.integer(1, 3)), ...(result ? [`return ${body.expressions.of(result)};`] : [])];
    const name = module.name('f');
    const head = `fn ${name}(${signature.join(', ')})${result ? ` -> ${module.spell(result)}` : ''} {`;
    module.declarations.push([head, ...indent(lines), '}'].join('\n'));
    module.callables.push({ name, parameters: [...values, ...pointers], result });
  }

  /** Statements between two barriers. Each invocation either has its own slot of the tile, or reads any. */
  private phase(items: readonly Item[]): string[] {
    const { module, random } = this;
    const slot: Item = random.chance(0.5)
      ? { ...runtime('tile[index]', this.tile), space: 'workgroup', writable: true }
      : runtime('tile[hash % SIZE]', this.tile);
    const body = new Statements(module, [...items, slot], { inLoop: true }, 2);
    const lines = [...body.some(random.integer(1, 3)), ...this.together(body.expressions), ...body.record()];
    if (slot.writable) lines.push(`tile[index] = ${body.expressions.of(this.tile, 1)};`);
    const barrier = random.chance(0.3) ? module.helper('wait', () => '() { workgroupBarrier(); }') : 'workgroupBarrier';
    const head = random.pick(['{', '{', 'for (var pass_ = 0; pass_ < 2; pass_++) {', 'if group.x == 0 {']);
    return [head, ...indent([...lines, `${barrier}();`]), '}'];
  }

  /** Something that all invocations of a workgroup do at once. */
  private together(expressions: Expressions): string[] {
    const { module, random, atomic } = this;
    const value = () => expressions.of(scalarType(atomic), 1);
    const record = (type: Type, text: string) => `${recorder(module, type)}(${text});`;
    const recordAtomic = (text: string) => record(scalarType(atomic), text);
    const operation = random.pick(COMMUTING_ATOMICS);
    if (module.features.subgroupSize && random.chance(0.6)) {
      const scalar = random.pick(module.numbers);
      const size = random.integer(1, 4);
      return [record(vectorType(scalar, size), expressions.fill(random.pick(SHUFFLE_FORMS), scalar, size, 1))];
    }
    return random.pick([
      () => [`atomic${operation}(&totals.counters[${COMMUTING_ATOMICS.indexOf(operation)}], ${value()});`],
      () => [recordAtomic(`atomic${random.pick([operation, 'Exchange'])}(&cells[index], ${value()})`)],
      () => [`atomicStore(&cells[index], ${value()});`, recordAtomic('atomicLoad(&cells[index])')],
      () => [`atomic${operation}(&tally, ${value()});`, recordAtomic('workgroupUniformLoad(&tally)')],
      () => [
        `if index == SIZE - 1 { notice = ${expressions.of(this.tile, 1)}; }`,
        record(this.tile, 'workgroupUniformLoad(&notice)'),
      ],
      () => [
        `let added = ${value()};`,
        'var old = atomicLoad(&totals.counters[0]);',
        'loop {',
        '  let swap = atomicCompareExchangeWeak(&totals.counters[0], old, old + added);',
        '  if swap.exchanged { break; }',
        '  old = swap.old_value;',
        '}',
      ],
    ])();
  }

  private main(): void {
    const { module, random } = this;
    const vec3u = vectorType('u32', 3);
    const builtins: [name: string, builtin: string, type: Type][] = [
      ['index', 'local_invocation_index', U32],
      ['group', 'workgroup_id', vec3u],
      ['groups', 'num_workgroups', vec3u],
      ['local', 'local_invocation_id', vec3u],
      ['global', 'global_invocation_id', vec3u],
      ['globalIndex', 'global_invocation_index', U32],
      ['groupIndex', 'workgroup_index', U32],
    ];
    if (module.features.subgroupSize)
      builtins.push(
        ['lane', 'subgroup_invocation_id', U32],
        ['lanes', 'subgroup_size', U32],
        ['subgroups', 'num_subgroups', U32],
      );
    const items = [...builtins.map(([name, , type]) => runtime(name, type)), ...this.shared, ...this.own];
    const body = new Statements(module, items, {}, 2);
    const lines = [
      // A pipeline's automatic layout has only the buffers that are used, and its constants only the overrides.
      '_ = &settings; _ = &inputs; _ = &outputs; _ = &raw;',
      'let me = ((group.z * groups.y + group.y) * groups.x + group.x) * SIZE + index;',
      'hash = me * 40503 + arrayLength(&totals.hashes);',
      ...body.some(random.integer(1, 3)),
      ...range(random.integer(1, 3)).flatMap(() => this.phase(body.items)),
      ...body.items.filter(({ writable }) => writable).map(({ text, type }) => `${recorder(module, type)}(${text});`),
      'totals.hashes[me] = hash;',
    ];
    const parameters = builtins.map(([name, builtin, type]) => `@builtin(${builtin}) ${name}: ${showType(type)}`);
    const size = volume(this.size) === this.size[0] ? 'SIZE' : this.size.join(', ');
    const head = `@compute @workgroup_size(${size}) fn main(${parameters.join(', ')}) {`;
    module.declarations.push([head, ...indent(lines), '}'].join('\n'));
  }
}

export function structuredProgram(seed: number, features: Features): RandomProgram {
  return new StructuredProgram(new Random(seed), features).write();
}
