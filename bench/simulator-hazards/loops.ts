// Kernels whose loops end, however long they wait, and the slips that keep them from it.
import { copy, kernel, noEnd, type Subject, sum } from './subject.js';

const prefixSums = (x: number[]) => x.map((_, i) => sum(x.slice(0, i + 1)));

export const LOOPS: readonly Subject[] = [
  {
    name: 'a loop that counts down',
    options: kernel({
      body: `if i >= n { return; }
        var total = 0u;
        for (var k = i32(i); k >= 0; k--) {
          total += x[min(u32(k), i)];
        }
        y[i] = total;`,
      expected: prefixSums,
    }),
    mistakes: [
      noEnd('an unsigned counter that never falls below zero', 'k = i32(i)', 'k = i'),
      noEnd('a step of zero', 'k--', 'k -= i32(i % 2)'),
    ],
  },
  {
    name: 'a loop that skips zeroes',
    options: kernel({
      body: `if i >= n { return; }
        var total = 0u;
        var k = 0u;
        while k <= i {
          if x[k] % 4 == 0 { total += x[k]; k++; continue; }
          total += x[k];
          k++;
        }
        y[i] = total;`,
      expected: prefixSums,
    }),
    mistakes: [noEnd('a continue that skips the step', 'k++; continue;', 'continue;', 'while k <= i')],
  },
  {
    name: 'a loop of barriers',
    options: kernel({
      body: `
        for (var reach = 1u; reach < SIZE; reach *= 2) { workgroupBarrier(); }
        if i < n { y[i] = x[i]; }`,
      expected: copy,
    }),
    mistakes: [{ ...noEnd('a doubling that starts from zero', 'reach = 1u', 'reach = 0u'), isSlow: true }],
  },
  {
    name: 'a scan by decoupled look-back',
    options: kernel({
      size: 1,
      declarations: `@group(0) @binding(3) var<storage, read_write> states: array<atomic<u32>>;
        const OWN = 1u << 30; const PREFIX = 2u << 30; const VALUE = OWN - 1;`,
      // A flag and its value share a word, since WGSL's atomics order nothing but themselves.
      body: `
        let block = atomicAdd(&states[n], 1);
        let own = x[block] & 255;
        atomicStore(&states[block], OWN | own);
        var total = own;
        for (var back = block; back > 0;) {
          let state = atomicLoad(&states[back - 1]);
          total += state & VALUE;
          if state >= PREFIX { break; }
          if state >= OWN { back--; }
        }
        atomicStore(&states[block], PREFIX | total);
        y[block] = total;`,
      scratch: { states: ({ n = 1 }) => n + 1 },
      maxSide: 40,
      expected: (x) => prefixSums(x.map((value) => value & 255)),
    }),
    mistakes: [
      {
        ...noEnd('a wait for a flag that nothing sets', 'states[back - 1]', 'states[n]', 'for (var back'),
        isSlow: true,
      },
    ],
  },
  {
    name: 'a chain of workgroups, each of which waits for the next',
    options: kernel({
      size: 1,
      declarations: '@group(0) @binding(3) var<storage, read_write> ready: array<atomic<u32>>;',
      body: `
        while i + 1 < n && atomicLoad(&ready[i + 1]) == 0 {}
        atomicStore(&ready[i], 1);
        y[i] = x[i];`,
      scratch: { ready: ({ n = 1 }) => n },
      maxSide: 12,
      expected: copy,
    }),
    note: /A workgroup waits for another at line/,
    mistakes: [
      {
        ...noEnd(
          'workgroups that wait for each other',
          'i + 1 < n && atomicLoad(&ready[i + 1])',
          'atomicLoad(&ready[(i + 1) % n])',
        ),
        isSlow: true,
      },
    ],
  },
];
