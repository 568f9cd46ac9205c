// Kernels that are right on every machine, and the slips that leave them right on only some.
import { copy, kernel, type Mistake, type Subject, sum } from './subject.js';

const onlyOn = (says: RegExp, name: string, right: string, wrong: string): Mistake => ({
  name,
  edit: [right, wrong],
  says,
});

const TOTAL = { signature: '(n)->()', output: 'atomic<u32>' } as const;

export const MACHINES: readonly Subject[] = [
  {
    name: 'a count by ballot',
    options: kernel({
      ...TOTAL,
      size: 128,
      body: `
        let votes = countOneBits(subgroupBallot(i < n && x[min(i, n - 1)] % 2 == 0));
        if subgroupElect() { atomicAdd(&y, votes.x + votes.y + votes.z + votes.w); }`,
      maxSide: 260,
      expected: (x) => [x.filter((value) => value % 2 === 0).length],
    }),
    mistakes: [
      {
        ...onlyOn(/subgroups of 64 or more/, 'a ballot of 32 lanes', ' + votes.y + votes.z + votes.w', ''),
        quotes: 'subgroupBallot',
      },
      onlyOn(/subgroups of 128/, 'a ballot of 64 lanes', ' + votes.z + votes.w', ''),
    ],
  },
  {
    name: 'a butterfly sum',
    options: kernel({
      ...TOTAL,
      size: 128,
      body: `
        var total = select(0, x[min(i, n - 1)], i < n);
        for (var mask = 1u; mask < lanes; mask *= 2) { total += subgroupShuffleXor(total, mask); }
        if lane == 0 { atomicAdd(&y, total); }`,
      maxSide: 260,
      expected: (x) => [sum(x)],
    }),
    mistakes: [
      onlyOn(/subgroups of (8|16|32|64) or more/, 'a butterfly for 4 lanes', 'mask < lanes', 'mask < 4'),
      onlyOn(/subgroups of (4|8|16)/, 'a leader in every 32 invocations', 'lane == 0', 'lane == 0 && local % 32 == 0'),
    ],
  },
  {
    name: 'a sum that each subgroup makes where its lanes part ways',
    options: kernel({
      ...TOTAL,
      size: 24,
      body: `
        if i >= n { return; }
        // Each round serves the lanes that share a key with the first one left.
        loop {
          if x[i] % 3 == subgroupBroadcastFirst(x[i] % 3) {
            let total = subgroupAdd(x[i]);
            if subgroupElect() { atomicAdd(&y, total); }
            break;
          }
        }`,
      expected: (x) => [sum(x)],
    }),
    mistakes: [onlyOn(/differ|expected/i, 'lane 0 as the leader of a branch', 'subgroupElect()', 'lane == 0')],
  },
  {
    name: 'work that is handed out by tickets',
    options: kernel({
      declarations: '@group(0) @binding(3) var<storage, read_write> tickets: atomic<u32>;',
      body: `
        let ticket = atomicAdd(&tickets, 1);
        if ticket < n { y[ticket] = x[ticket]; }`,
      scratch: { tickets: () => 1 },
      expected: copy,
    }),
    mistakes: [
      onlyOn(/order|interleave/, 'tickets that are taken to come in order', '= x[ticket]', '= x[min(i, n - 1)]'),
    ],
  },
  {
    name: 'the last element, by the greatest index',
    options: kernel({
      ...TOTAL,
      body: 'if local == 0 { atomicMax(&y, group); }',
      expected: (x) => [(x.length - 1) >> 4],
    }),
    mistakes: [onlyOn(/order/, 'workgroups that are taken to run in order', 'atomicMax', 'atomicStore')],
  },
  {
    name: 'a sum by compare-exchange',
    options: kernel({
      ...TOTAL,
      body: `
        if i >= n { return; }
        loop {
          let old = atomicLoad(&y);
          if atomicCompareExchangeWeak(&y, old, old + x[i]).exchanged { break; }
        }`,
      expected: (x) => [sum(x)],
    }),
    mistakes: [
      onlyOn(
        /interleave/,
        'an atomic load and an atomic store',
        'if atomicCompareExchangeWeak(&y, old, old + x[i]).exchanged {',
        'atomicStore(&y, old + x[i]); {',
      ),
      onlyOn(/spuriously/, 'an old value that is taken for success', '.exchanged', '.old_value == old'),
    ],
  },
  {
    name: 'a slot of its own that each invocation claims',
    options: kernel({
      output: 'array<atomic<u32>>',
      body: 'if i < n { while !atomicCompareExchangeWeak(&y[i], 0, x[i]).exchanged {} }',
      expected: copy,
    }),
    mistakes: [onlyOn(/spuriously/, 'a compare-exchange that is tried once', 'while !', 'if !')],
  },
  {
    name: 'a difference of equal products',
    options: kernel({
      type: 'f32',
      body: `if i >= n { return; }
        let v = x[i];
        y[i] = f32(abs(v * v - v * x[i]) <= 1e-4);`,
      tolerance: 'exact',
      expected: (x) => x.map(() => 1),
    }),
    mistakes: [onlyOn(/multiply-add is fused/, 'products that are taken to cancel', '<= 1e-4', '== 0')],
  },
  {
    name: 'a row from a float division',
    options: kernel({
      body: `if i >= n { return; }
        let width = x[i] % 200 + 1;
        y[i] = u32((f32(i * width) + 0.5) / f32(width));`,
      expected: (x) => x.map((_, i) => i),
    }),
    mistakes: [onlyOn(/reciprocal/, 'a quotient that is taken to be whole', ' + 0.5', '')],
  },
  {
    name: 'integers that travel as the bits of floats',
    options: kernel({
      body: 'if i < n { y[i] = bitcast<u32>(max(bitcast<f32>((x[i] & 255) | 0x40000000), 0)) & 255; }',
      expected: (x) => x.map((value) => value & 255),
    }),
    mistakes: [onlyOn(/flushed/, 'subnormals that are taken to last', ' | 0x40000000', '')],
  },
];
