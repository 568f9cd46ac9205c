// The loop of `plan.ts` in WebAssembly SIMD. It gives the same bits, several times as fast.
import type { DataOf, DType } from '../dtype.js';
import { powerOfTwo } from '../float-format.js';
import { type Plan, type RunFiller, scalarFiller, SECOND_HASH } from './plan.js';
import { type Code, i32, instantiate, lanes as v, Local, repeatWhile, when } from './wasm.js';

/** The memory holds the plan's table, and after it one chunk of output. Both are counted in words. */
const TABLE = 256;
const CHUNK = 8192;

// prettier-ignore
const PARAMETERS = ['at', 'end', 'key', 'step', 'ramp', 'first', 'span', 'gapAt', 'gapSize', 'floats', 'scale', 'halvings', 'floor', 'rarity', 'entries'] as const;
const VECTORS = ['keys', 'stride', 'spans', 'hash', 'second', 'value', 'other', 'picked'] as const;

/** `scalarFiller`, four elements at a time. */
function compile() {
  const names = [...PARAMETERS, ...VECTORS];
  const $ = Object.fromEntries(names.map((name, i) => [name, new Local(i)])) as Record<(typeof names)[number], Local>;
  const all = (name: (typeof PARAMETERS)[number]) => v.splat($[name].get);
  const right = (vector: Local, bits: number) => v.shiftRight(vector.get, i32.of(bits));
  const mix = (into: Local, word: Code): Code => [
    ...into.set(word),
    ...into.set(v.mul(v.xor(into.get, right(into, 16)), v.of(0x21f0aaad))),
    ...into.set(v.mul(v.xor(into.get, right(into, 15)), v.of(0x735a2d97))),
    ...into.set(v.xor(into.get, right(into, 15))),
  ];
  const { keys, stride, spans, hash, second, value, other, picked } = $;
  const secondHash = mix(second, v.add(hash.get, v.of(SECOND_HASH)));

  const loop = repeatWhile(
    i32.below($.at.get, $.end.get),
    mix(hash, keys.get),
    value.set(hash.get),
    // A span of 2^32 arrives as 0, and takes the hash as it is.
    when($.span.get, value.set(v.mulHigh(hash.get, spans.get))),
    // A ramp's keys arrive already reduced, and are kept below the span.
    when($.ramp.get, value.set(keys.get)),
    value.set(
      v.add(v.add(value.get, all('first')), v.select(v.of(0), all('gapSize'), v.below(value.get, all('gapAt')))),
    ),
    other.set(value.get),
    value.set(v.mul(other.get, all('scale'))),
    when($.floats.get, value.set(v.mulFloat(v.toFloat(other.get), all('scale')))),
    when(
      $.halvings.get,
      secondHash,
      // Halving a normal float takes one from its exponent.
      other.set(v.shiftLeft(v.shiftRight(v.mul(right(second, 16), all('halvings')), i32.of(16)), i32.of(23))),
      picked.set(v.belowSigned(v.sub(v.and(value.get, v.of(0x7fffffff)), other.get), all('floor'))),
      value.set(v.select(value.get, v.sub(value.get, other.get), picked.get)),
    ),
    when(
      $.rarity.get,
      secondHash,
      other.set(
        v.shiftLeft(v.shiftRight(v.mul(v.and(right(second, 8), v.of(255)), all('entries')), i32.of(8)), i32.of(2)),
      ),
      ...[0, 1, 2, 3].map((lane) => picked.set(v.loadLane(v.extract(other.get, lane), picked.get, lane))),
      value.set(v.select(picked.get, value.get, v.below(v.and(second.get, v.of(255)), all('rarity')))),
    ),
    v.store($.at.get, value.get),
    keys.set(v.add(keys.get, stride.get)),
    when($.ramp.get, keys.set(v.min(keys.get, v.sub(keys.get, spans.get)))),
    $.at.set(i32.add($.at.get, i32.of(16))),
  );
  const setUp = [
    keys.set(v.add(all('key'), v.mul(all('step'), v.of(0, 1, 2, 3)))),
    stride.set(v.mul(all('step'), v.of(4))),
    spans.set(all('span')),
    when($.ramp.get, keys.set(v.min(keys.get, v.sub(keys.get, spans.get)))),
  ];
  const { call, memory } = instantiate(PARAMETERS.length, VECTORS.length, [...setUp.flat(), ...loop]);
  return { call, words: new Int32Array(memory), floats: new Float32Array(memory) };
}

let compiled: ReturnType<typeof compile> | false | undefined;

function kernel() {
  try {
    return (compiled ??= compile());
  } catch {
    // No WebAssembly, as under --jitless, or no SIMD. The scalar loop gives the same values.
    return (compiled = false);
  }
}

/** A fast filler for 32-bit data, if this plan and this engine allow one. Use it before asking for another. */
export function simdFiller(plan: Plan, data: DataOf[DType]): RunFiller | undefined {
  const { ramp, first, span, gapAt, gapSize, rarity, table } = plan;
  const isFloat = data instanceof Float32Array;
  // Lanes cannot be shifted by different amounts, which is what halving an integer needs.
  if (data.BYTES_PER_ELEMENT !== 4 || (!isFloat && plan.halvings > 1)) return undefined;
  const wasm = kernel();
  if (!wasm) return undefined;
  const { call, words, floats } = wasm;
  const bits = (value: number) => (isFloat ? ((floats[0] = value), words[0]!) : value);
  const scale = bits(powerOfTwo(plan.exponent));
  const floor = bits(plan.floor);
  const halvings = plan.halvings > 1 ? plan.halvings : 0;
  const view = isFloat ? floats : words;
  view.set(table);
  const scalar = ramp ? scalarFiller(plan, data) : undefined;

  return (start, length, key, step) => {
    // The loop wraps a ramp round its span by one subtraction, and knows nothing of the key wrapping at 2^32.
    const wraps = step < 0 || 4 * step > span || span > 2 ** 30 || (key >>> 0) + length * step >= 2 ** 32 || rarity > 0;
    if (scalar && wraps) return scalar(start, length, key, step);
    for (let done = 0; done < length; done += CHUNK) {
      const count = Math.min(CHUNK, length - done);
      const next = ramp ? ((key >>> 0) + done * step) % span : key + Math.imul(done, step);
      // prettier-ignore
      call(4 * TABLE, 4 * (TABLE + count), next, step, +ramp, first, span, gapAt, gapSize, +isFloat, scale, halvings, floor, rarity, table.length);
      (data as Float32Array).set(view.subarray(TABLE, TABLE + count), start + done);
    }
  };
}
