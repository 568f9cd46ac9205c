// The checks whose failures are stored in fixtures/. Users' tokens and files depend on what these generators make of
// their choices, so neither these nor the fixtures may change. For a new generator, add a row and a fixture.
import * as fc from 'fast-check';
import * as tc from 'tensorcheck';
import { requests } from 'tensorcheck/graphql';
import { datasets } from 'tensorcheck/labeled';
import { denseNetworks, optimizers, transformers } from 'tensorcheck/models';
import { fromRegex } from 'tensorcheck/regex';
import { field, parameter } from 'tensorcheck/stencil';
import { kernelCheck } from 'tensorcheck/webgpu';
import { haloed, suite } from '../stencil/support.js';

const SCHEMA = `
  type Query { books(first: Int, filter: Filter): [Book!]!  name: String }
  input Filter { title: String!  tags: [String!] }
  type Book { title: String!  sequel: Book }`;

const several = (arbitrary) => tc.composite((draw) => Array.from({ length: 6 }, () => draw(arbitrary)));

export const INPUTS = {
  tensors: {
    dense: several(several(tc.tensors({ shape: [3, 4] }))),
    any: several(tc.tensors({ dtype: tc.dtypes(), elements: 'any' })),
    large: tc.tensors({ shape: [40, 40], dtype: 'int32' }),
    unique: tc.tensors({ shape: [9], unique: true }),
    laidOut: several(tc.tensors({ shape: [2, 3], layout: tc.layouts('all') })),
  },
  shapes: {
    args: tc.gufuncArgs('(m?,n),(n,3)->(m?,3)', { maxDimsExtra: 2, minSide: 1, maxSide: 3 }),
    broadcast: several(tc.mutuallyBroadcastableShapes({ numShapes: 2 })),
    index: several(tc.basicIndices([4, 5, 6])),
    axes: several(tc.axes(4)),
  },
  structured: { definite: tc.positiveDefiniteMatrices(), rows: tc.probabilityRows(), order: tc.permutations(7) },
  labeled: { sets: several(datasets()) },
  models: {
    dense: denseNetworks({ inputShape: [3], outputShape: [2] }),
    decoder: transformers(),
    optimizer: optimizers(),
  },
  text: { request: several(requests(SCHEMA)), code: several(fromRegex(/^(?!0)[A-Z0-9]{2,5}(-[a-z]+)*$/)) },
  foreign: { n: fc.integer({ min: 0, max: 1000 }) },
};

const wgsl = `
  @group(0) @binding(0) var<storage, read> x: array<f32>;
  @group(0) @binding(1) var<storage, read_write> y: array<f32>;
  @group(0) @binding(2) var<uniform> scale: f32;
  @compute @workgroup_size(4) fn main(@builtin(global_invocation_id) id: vec3u) {
    if (id.x < min(8u, arrayLength(&y))) { y[id.x] = scale * x[id.x]; }
  }`;

/** Checks that draw their own cases, each with a planted fault. */
export const FAULTY = {
  kernel: (settings) =>
    kernelCheck({
      ...settings,
      signature: '(m,n)->(m,n)',
      wgsl,
      maxSide: 9,
      parameters: { scale: fc.integer({ min: 1, max: 9 }) },
      workgroups: ({ m, n }) => [Math.ceil((m * n) / 4)],
      reference: ([x], { scale }) => x.data.map((value) => scale * value),
    }),
  stencil: (settings) =>
    suite({
      ...settings,
      symbols: { u: haloed(0, 1, 0, 0, 0, 0), out: field(), r: parameter({ inRange: [1, 2] }) },
      definition: ({ u, out, r }, s) => s.parallel(() => out.set(u.at(1, 0, 0).mul(r))),
      validation() {},
    }).find(({ title }) => title.startsWith('validation')).run,
};
