// Correct kernels, and the faults that are planted in them. Each kernel doubles `x` into `y` in its own roundabout way,
// so that one reference and one stencil definition serve them all.

export const SIZE = 16;

/** The body sees `i`, the global index; `local`; `ni`, the length; and if it uses subgroups, `lane` and `lanes`. */
function kernel(type, declarations, body) {
  const hasSubgroups = /subgroup|lanes/.test(body);
  const lanes = ', @builtin(subgroup_invocation_id) lane: u32, @builtin(subgroup_size) lanes: u32';
  const wgsl = `${hasSubgroups ? 'enable subgroups; diagnostic(off, subgroup_uniformity);' : ''}
    @group(0) @binding(0) var<storage, read> x: array<${type}>;
    @group(0) @binding(1) var<storage, read_write> y: array<${type}>;
    @group(0) @binding(2) var<uniform> ni: u32;
    ${declarations}
    @compute @workgroup_size(${SIZE})
    fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) local: u32${hasSubgroups ? lanes : ''}) {
      let i = id.x;
      ${body.trim()}
    }`;
  return { dtype: type === 'f32' ? 'float32' : 'int32', wgsl };
}

/**
 * `right` is the text that `wrong` replaces. `at` has some text of each line that the verdict must name, by default the
 * new text. `says` is the diagnosis that every entry point must give.
 */
const hazard = (code, name, right, wrong, at = [wrong]) => ({ code, name, right, wrong, at });
const value = (name, right, wrong, says) => ({ code: 'wrong-value', name, right, wrong, at: [], says });
const unwritten = (name, right, wrong) => ({ code: 'never-written', name, right, wrong, at: [] });

const FORMULA = /The formula is what differs/;
const NOT_ROUNDING = /Rounding is not the cause/;

export const KERNELS = {
  'a guarded map': {
    ...kernel('f32', '', 'if (i < ni) { y[i] = 2 * x[i]; }'),
    faults: [
      unwritten('a last element that is left out', 'i < ni', 'i == 0 || i + 1 < ni'),
      unwritten('a second workgroup that does nothing', 'i < ni', 'i < min(ni, 16)'),
      unwritten('odd elements that are left out', 'i < ni', 'i < ni && i % 2 == 0'),
      hazard('write-out-of-bounds', 'a guard that is off by one', 'i < ni', 'i <= ni'),
      hazard('write-out-of-bounds', 'no guard', 'i < ni', 'ni > 0'),
      hazard('write-out-of-bounds', 'a write before the start', 'y[i] =', 'y[i - 1] ='),
      hazard('read-out-of-bounds', 'a read past the end', 'x[i]', 'x[i + 1]'),
      hazard('read-out-of-bounds', 'a read past the end, times zero', '2 * x[i]', '2 * x[i] + 0 * x[i + ni]'),
      hazard('race', 'two workgroups that write one element', 'y[i] = 2 * x[i]', 'y[local] = 2 * x[i] + f32(i / 16)'),
      { ...hazard('stale-read', 'a sum into an output that is not cleared', 'y[i] =', 'y[i] +='), needsPoison: true },
      value('a constant that is a little off', '2 *', '2.001 *', FORMULA),
      value('a wrong sign', '2 *', '-2 *', NOT_ROUNDING),
      value('a wrong stride', 'x[i]', 'x[(2 * i) % ni]', NOT_ROUNDING),
      value('a constant that is far off', '2 *', '3 *', NOT_ROUNDING),
    ],
  },
  'built-ins inside their domains': {
    ...kernel(
      'f32',
      '',
      `if (i >= ni) { return; }
      let v = x[i];
      let root = sqrt(abs(v));
      let square = pow(abs(v) + 20, 2);
      let logarithm = log(abs(v) + 1);
      let angle = acos(v / 128);
      let held = clamp(v, -200, 200);
      let unit = normalize(vec2(v, 1)).y;
      let all = root + square + logarithm + angle + unit;
      y[i] = select(0, 2 * held, all > -1000);`,
    ),
    faults: [
      hazard('domain-error', 'the root of a negative number', 'sqrt(abs(v))', 'sqrt(v)'),
      hazard('domain-error', 'a negative base', 'pow(abs(v) + 20, 2)', 'pow(v, 2)'),
      hazard('domain-error', 'the logarithm of a negative number', 'log(abs(v) + 1)', 'log(v)'),
      hazard('domain-error', 'an arc cosine past 1', 'acos(v / 128)', 'acos(v)'),
      hazard('domain-error', 'crossed bounds', 'clamp(v, -200, 200)', 'clamp(v, 1, v)'),
      hazard('domain-error', 'a vector of length zero', 'normalize(vec2(v, 1))', 'normalize(vec2(max(v, 0), 0))'),
      hazard('domain-error', 'a NaN that is stored as it is', 'select(0, 2 * held, all > -1000)', '2 * sqrt(v) * sqrt(v)'),
    ],
  },
  'two reversals through workgroup memory': {
    ...kernel(
      'f32',
      'var<workgroup> tile: array<f32, 16>;',
      `tile[local] = x[min(i, ni - 1)];
      workgroupBarrier(); // filled
      let opposite = tile[15 - local];
      workgroupBarrier(); // taken
      tile[local] = 2 * opposite;
      workgroupBarrier(); // refilled
      if (i < ni) { y[i] = tile[15 - local]; }`,
    ),
    faults: [
      hazard('race', 'no barrier before a read', 'workgroupBarrier(); // filled', '', ['= x[min', 'let opposite']),
      hazard('race', 'no barrier before a write', 'workgroupBarrier(); // taken', '', ['let opposite', '= 2 * opp']),
      hazard('race', 'the wrong barrier', 'workgroupBarrier(); // refilled', 'storageBarrier();', ['= 2 * opp', 'y[i] =']),
      hazard('race', 'lanes that share a place in a tile', 'tile[local] = x[min(i, ni - 1)]', 'tile[local / 2] = x[0] + f32(i)'),
      hazard('write-out-of-bounds', 'a write past a tile', 'tile[local] = x', 'tile[local + 1] = x'),
      hazard('read-out-of-bounds', 'a read past a tile', 'opposite = tile[15 - local]', 'opposite = tile[select(15 - local, 16, local == 15)]'),
      value('a tile that is reversed only once', 'y[i] = tile[15 - local]', 'y[i] = tile[local]', NOT_ROUNDING),
    ],
  },
  'a loop over a private array': {
    ...kernel(
      'i32',
      '',
      `if (i >= ni) { return; }
      var terms = array(x[i], x[i]);
      var total = 0;
      for (var k = 2u; k > 0; k--) { total += terms[k - 1]; }
      terms[i % 2] = total;
      y[i] = terms[i % 2];`,
    ),
    faults: [
      hazard('no-end', 'an unsigned counter that is never below zero', 'k > 0; k--) { total += terms[k - 1]', 'k >= 0; k--) { total += 1'),
      hazard('no-end', 'a counter that does not move', 'k--', 'k *= 1'),
      hazard('read-out-of-bounds', 'a read past a private array', 'terms[k - 1]', 'terms[k]'),
      hazard('write-out-of-bounds', 'a write past a private array', 'terms[i % 2] = total', 'terms[i % 2 + 1] = total'),
      value('a loop that stops early', 'k > 0', 'k > 1'),
    ],
  },
  'loops whose bounds come from a buffer': {
    ...kernel(
      'i32',
      'var<private> seen: array<u32, 4>;',
      `let here = x[min(i, ni - 1)];
      let last = x[ni - 1];
      var rounds = 0u;
      for (var j = 0; j < min(here, 4); j++) { rounds++; }
      for (var j = last; j < x[ni - 1]; j++) { rounds++; }
      seen[u32(last - x[ni - 1])] = rounds;
      if (i < ni) { y[i] = 2 * here; }`,
    ),
    faults: [
      hazard('read-out-of-bounds', 'a bound from past the end, of a loop that changes nothing', 'j < x[ni - 1]', 'j < x[ni] + last'),
      hazard('read-out-of-bounds', 'an index from past the end, of a store that nothing reads', 'u32(last - x[ni - 1])', 'u32(x[ni])'),
    ],
  },
  'a sum by subgroups': {
    ...kernel(
      'i32',
      '',
      `let here = x[min(i, ni - 1)];
      let count = subgroupAdd(1);
      let one = count / i32(min(lanes, 16));
      let same = subgroupShuffle(here, lane);
      if (i < ni) { y[i] = one * (here + same); }`,
    ),
    faults: [
      value('a subgroup that is taken to be large', 'min(lanes, 16)', '16', /only with subgroups of 8 or fewer[^]*subgroupAdd is called/),
      value('a subgroup that is taken to be full', 'min(lanes, 16)', 'lanes', /only with subgroups of 32 or more/),
      hazard('inactive-lane', 'a shuffle from past the subgroup', 'subgroupShuffle(here, lane)', 'subgroupShuffle(here, lane + lanes)'),
      hazard('inactive-lane', 'a shuffle up from the first lane', 'subgroupShuffle(here, lane)', 'subgroupShuffleUp(here, 1)'),
    ],
  },
  'an exchange that is tried again': {
    ...kernel(
      'i32',
      'var<workgroup> slots: array<atomic<i32>, 16>; var<workgroup> tickets: atomic<u32>;',
      `let twice = 2 * x[min(i, ni - 1)];
      let slot = atomicAdd(&tickets, 1);
      while (!atomicCompareExchangeWeak(&slots[slot], 0, twice).exchanged) {}
      workgroupBarrier();
      if (i < ni) { y[i] = atomicLoad(&slots[slot]); }`,
    ),
    faults: [
      value('a weak exchange that is not tried again', 'while (!atomic', 'if (!atomic', /only when a weak compare-exchange fails spuriously/),
      value('tickets that are taken to come in order', 'atomicLoad(&slots[slot])', 'atomicLoad(&slots[local])', /only when workgroups and invocations run in (reverse|shuffled) order/),
      hazard('write-out-of-bounds', 'an atomic past its array', 'atomicAdd(&tickets, 1);', 'atomicAdd(&tickets, 1); atomicStore(&slots[slot + 1], 0);'),
    ],
  },
}; // prettier-ignore

/** The shader with a fault in it, and the lines that its verdict must name. */
export function planted({ wgsl }, { right, wrong, at }) {
  if (!wgsl.includes(right)) throw new Error(`The shader has no ${right}.`);
  const code = wgsl.replace(right, () => wrong);
  const lines = code.split('\n');
  return { code, lines: at.map((text) => lines.findIndex((line, n) => n > 6 && line.includes(text)) + 1) };
}
