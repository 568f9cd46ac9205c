// Barriers, atomics, subgroup operations and buffer views. An invocation that must wait for others yields.
import { itemAt } from '../../core/present.js';
import type { Expression } from '../../wgsl/ir.js';
import { alignOf, byteSizeOf } from '../../wgsl/layout.js';
import { scalarCount, scalarOf, scalarsOf } from '../../wgsl/types.js';
import { ATOMIC_UPDATES } from '../run/atomics.js';
import type { Code } from './code.js';
import { atomsOf, type Context, pointerOf } from './context.js';
import { Interval } from './intervals.js';
import { coerce } from './scalars.js';
import { writeTextureCall } from './textures.js';
import { WAITS_FOR } from './unit.js';
import { type Pointer, scalars, type Value } from './values.js';

type Intrinsic = Extract<Expression, { kind: 'intrinsic' }>;

const BARRIERS = new Map<string, number>([
  ['workgroupBarrier', WAITS_FOR.workgroup],
  ['storageBarrier', WAITS_FOR.storage],
  ['textureBarrier', WAITS_FOR.handle],
]);

export const isSubgroupOperation = (name: string) => /^(subgroup|quad)/.test(name);

/** Whether other invocations may run before an intrinsic ends. */
export const suspends = (name: string) =>
  BARRIERS.has(name) || name === 'workgroupUniformLoad' || name.startsWith('atomic') || isSubgroupOperation(name);

function writeBarrier(code: Code, waitsFor: number): void {
  code.line(`yield ${waitsFor};`);
  if (waitsFor === WAITS_FOR.workgroup) code.interval = new Interval();
}

function writeAtomic({ code, unit, places }: Context, { name, span }: Intrinsic, args: readonly Value[]): Value {
  const pointer = pointerOf(itemAt(args, 0));
  const [value = '0', replacement] = args.slice(1).flatMap(atomsOf);
  const scalar = scalarOf(pointer.type);
  if (pointer.root.kind === 'region' && pointer.root.variable.space === 'storage') unit.hasStorageAtomics = true;
  unit.traits.add('order').add('interleaved');
  const atomics = code.shared('atomics', `${code.run}.atomics`);
  const site = unit.site({ span, text: name, scalar });
  const place = `${places.regionOf(pointer).region}, ${pointer.offset ?? 0}, ${pointer.shift}, ${site}, self`;
  code.line(`if (${atomics}.shouldPause()) yield 0;`);
  if (replacement === undefined) {
    const update = unit.import(ATOMIC_UPDATES[scalar === 'u32' ? 'u32' : 'i32'][name]);
    return scalars([code.constant(`${atomics}.update(${place}, ${update}, ${value}) | 0`)]);
  }
  unit.traits.add('spuriousFailures');
  const old = code.constant(`${atomics}.compareExchange(${place}, ${value}, ${replacement}) | 0`);
  return scalars([old, code.constant(`${atomics}.exchanged`)]);
}

/** The lane leaves its operands in its `Invocation`, and finds the result there. */
function writeSubgroupOperation(context: Context, { name, args, type, span }: Intrinsic, values: readonly Value[]) {
  const { code, unit } = context;
  const [value, lane] = values.map(atomsOf);
  const valueType = args[0]?.type ?? type;
  const site = unit.site({ span, text: name, scalar: scalarOf(valueType), width: scalarCount(valueType) });
  const mailbox = code.hoisted('mailbox', 'self.mailbox');
  unit.traits.add('subgroupSize');
  unit.hasSubgroupOperations = true;
  unit.subgroupCalls.push({ builtin: name, source: unit.entry.source, span });
  value?.forEach((atom, i) => code.line(`${mailbox}[${i}] = +${atom};`));
  context.extendPath();
  code.line(`self.join(${site}, ${context.pathEnd} + 1, ${lane?.[0] ?? 0});`);
  code.line(`yield ${WAITS_FOR.subgroup};`);
  return scalars(scalarsOf(type).map((scalar, i) => code.constant(coerce(`${mailbox}[${i}]`, scalar))));
}

function writeBufferView({ code, unit, places }: Context, { type, span }: Intrinsic, args: readonly Value[]): Pointer {
  const buffer = pointerOf(itemAt(args, 0));
  const [given, size] = args.slice(1).flatMap(atomsOf);
  const target = type.kind === 'pointer' ? type.target : type;
  const least = byteSizeOf(target);
  const start = code.constant(`(${given} & ${-alignOf(target)}) >>> 0`);
  const length = code.constant(places.bytesLeft(buffer));
  const end = code.constant(size ? `${start} + (${size} >>> 0)` : length);
  const site = unit.site({ span, text: 'the buffer', scalar: 'u32' });
  const fits = `${start} + ${least} <= ${end} && ${end} <= ${length}`;
  const offset = code.constant(`${fits} ? ${start} | 0 : ${code.run}.bounds.invalid(${site}, ${start}, ${length})`);
  return { ...buffer, type: target, offset, end };
}

export function writeIntrinsic(context: Context, call: Intrinsic, args: readonly Value[]): Value {
  const { code, places, unit } = context;
  const { name, span } = call;
  unit.intrinsics.add(name);
  const barrier = BARRIERS.get(name);
  if (barrier) {
    writeBarrier(code, barrier);
    return scalars([]);
  }
  if (name.startsWith('atomic')) return writeAtomic(context, call, args);
  if (name.startsWith('texture')) return writeTextureCall(context, call, args);
  if (isSubgroupOperation(name)) return writeSubgroupOperation(context, call, args);

  const pointer = pointerOf(itemAt(args, 0));
  if (name === 'arrayLength') return scalars([places.length(pointer)]);
  if (name === 'bufferLength') return scalars([code.constant(places.bytesLeft(pointer))]);
  if (name !== 'workgroupUniformLoad') return writeBufferView(context, call, args);
  // The second barrier keeps a fast invocation from writing what a slow one has yet to load.
  writeBarrier(code, WAITS_FOR.workgroup);
  const value = places.load(pointer, span);
  writeBarrier(code, WAITS_FOR.workgroup);
  return value;
}
