// Compiled by `npm run typecheck`, and never run: types must flow into kernelCheck's functions with no casts.
import * as fc from 'fast-check';
import { crossCheck, type HostTensor, permutations, sortedTensors, toHost } from 'tensorcheck';
import { kernelArgs, kernelCheck, simulator, webgpu } from 'tensorcheck/webgpu';

const is = <T>(value: T) => value;
const wgsl = '';

kernelCheck({
  signature: '(n),(m)->(n)',
  wgsl: ({ n, k }) => `${n + k}`,
  parameters: { k: fc.nat() },
  dtype: [{ pos: 'float32', id: 'uint32' }, 'int32'],
  elements: ({ m }) => [{ id: { max: m } }, { max: m - 1 }],
  constants: {
    v: [1, 2, 3],
    'a.k': 2,
    mat: [
      [1, 2],
      [3, 4],
    ],
  },
  derived: { size: ({ n, m }) => [n, m], b: ({ n }) => n / 2 },
  bindings: ['a', { name: 'b', offset: ({ b }) => b }, 'c'],
  scratch: { t: ({ n }) => n },
  samplers: { s: { magFilter: 'linear' } },
  workgroups: ({ n }) => n,
  reference([p, q], { n, v, b }) {
    is<Float32Array>(p.pos.data);
    is<Uint32Array>(p.id.data);
    is<Int32Array>(q.data);
    is<number>(n + b);
    is<readonly number[]>(v);
  },
});

kernelCheck({
  signature: '(n),(n)->(n),()',
  wgsl,
  outputs: [{ dtype: 'uint32' }, { dtype: { count: 'int32' } }],
  elements: [undefined, ({ n }) => ({ max: n })],
  inputs: [({ n }) => sortedTensors({ shape: [n] }), (_, [a]) => a.data.map((v) => v)],
  scratch: ({ n }) => ({ a: n, b: [n, n] }),
  passes: ({ n }) => [
    { workgroups: n, bindings: { a: 'b' } },
    { copy: 'a', to: 'b' },
    { clear: 'a' },
    { indirect: 'x', wgsl },
  ],
  verify([o, r], [a, b], { n }) {
    is<Uint32Array>(o.data);
    is<Int32Array>(r.count.data);
    is<Float32Array>(a.data);
    is<Float32Array>(b.data);
    return n > 0;
  },
  allow: ['race'],
  on: simulator(),
});

kernelCheck({
  signature: '(n)->(n)',
  wgsl,
  dtype: 'uint32',
  inputs: [({ n }) => permutations(n)],
  outputs: [{ inPlace: 0 }],
  workgroups: () => 1,
  verify: ([y], [x]) => {
    is<Uint32Array>(y.data);
    is<Uint32Array>(x.data);
  },
});

kernelCheck({
  signature: '(n),(n)->(n)',
  wgsl,
  dtype: ['float32', undefined],
  workgroups: () => 1,
  verify: ([y], [x, z]) => {
    is<Float32Array>(y.data);
    is<Float32Array>(z.data);
    is<Float32Array>(x.data);
  },
});

kernelCheck({
  signature: '(n)->(n)',
  wgsl,
  dtype: { a: 'float32', in: { b: 'uint8' } },
  workgroups: () => 1,
  verify: ([y], [x]) => {
    is<Uint8Array>(y.in.b.data);
    is<Float32Array>(x.a.data);
  },
});

kernelCheck({ signature: '->(h,w)', wgsl, workgroups: ({ h, w }) => [h, w] });

// @ts-expect-error no such side
kernelCheck({ signature: '(n)->(n)', wgsl, workgroups: ({ m }) => Number(m) });

crossCheck({
  inputs: { call: kernelArgs('(m),(n)->(n)', { elements: ({ m }) => [{}, { max: m }] }) },
  backends: [webgpu(), simulator()],
  async run({
    call: {
      dims,
      args: [x, i],
      outputs: [y],
    },
  }) {
    is<GPUBuffer>(x.buffer);
    is<GPUBuffer>(i.buffer);
    is<number>(dims.n);
    is<HostTensor>(await toHost(y));
    return y;
  },
  reference: ({
    call: {
      args: [x],
    },
  }) => is<Float32Array>(x.data),
});
