import assert from 'node:assert/strict';
import { field } from 'tensorcheck/stencil';
import { simulator, webgpu } from 'tensorcheck/webgpu';
import { warnings, withEnv } from '../support.js';
import { failure, passes } from './support.js';

const DOUBLE = {
  axes: 'I',
  domainRange: [[1, 70]],
  symbols: { u: field(), out: field() },
  definition: ({ u, out }, s) => s.parallel(() => out.set(u.mul(2))),
  runs: 6,
};

const handWritten = (body, more) => ({
  ...DOUBLE,
  backends: [],
  implementations: {
    mine: {
      wgsl: `
        @group(0) @binding(0) var<storage, read> u: array<f32>;
        @group(0) @binding(1) var<storage, read_write> out: array<f32>;
        @group(1) @binding(0) var<uniform> ni: u32;
        @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
          let i = id.x;
          ${body}
        }`,
      workgroups: ({ ni }) => [Math.ceil(ni / 64)],
      ...more,
    },
  },
});

describe("a stencil's WGSL", () => {
  it('fails at its line if it is written by hand with no bounds guard', async () => {
    await passes(handWritten('if (i < ni) { out[i] = 2 * u[i]; }'));
    const { message } = await failure(handWritten('out[i] = 2 * u[i];'));
    assert.match(message, /Write out of bounds[^]*at line 7:\n +7 \| out\[i\] = 2 \* u\[i\];/);
  });

  it('makes a note of a hazard that it is allowed', async () => {
    const allowed = handWritten('out[i] = 2 * u[i];', { allow: ['out-of-bounds'] });
    assert.match(await warnings(() => passes({ ...allowed, backends: [simulator()] })), /at line 7 was allowed/);
  });

  it('is searched for hazards when it is generated, too', async () => {
    const implementations = { mine: { generated: 'wgsl', edit: (source) => source.replace('{ return; }', '{ }') } };
    assert.match((await failure({ ...DOUBLE, backends: [], implementations })).message, /Write out of bounds/);
  });

  it('runs on the simulator where there is no adapter, and says that no driver ran', async () => {
    const options = { ...DOUBLE, backends: [webgpu({ adapter: 'no such adapter' })] };
    const notes = await withEnv({ TENSORCHECK_REQUIRE: undefined }, () =>
      warnings(async () => assert.equal((await passes(options))[0].backends[0].name, 'simulator')),
    );
    assert.match(notes, /No driver ran/);
  });
});
