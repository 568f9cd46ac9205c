// Runs compute pipelines that TypeGPU lays out and links. Their bodies are WGSL, so that no build step is needed.
import tgpu from 'typegpu';
import * as d from 'typegpu/data';
import { assertClose, runChecks, values } from './support.mjs';

const root = await tgpu.init();
const COUNT = 100;
const data = values(COUNT);

function dispatch(body, externals) {
  const main = tgpu.computeFn({
    in: { id: d.builtin.globalInvocationId, local: d.builtin.localInvocationIndex },
    workgroupSize: [64],
  });
  root.createComputePipeline({ compute: main(body).$uses(externals) }).dispatchWorkgroups(Math.ceil(COUNT / 64));
}

await runChecks('TypeGPU', {
  async structs(name) {
    const Particle = d.struct({ position: d.vec3f, mass: d.f32, velocity: d.vec2f });
    const initial = Array.from(data, (x) => ({ position: d.vec3f(x, 1, 2), mass: 2, velocity: d.vec2f(x, -x) }));
    const particles = root.createMutable(d.arrayOf(Particle, COUNT), initial);
    const step = root.createUniform(d.f32, 0.25);
    dispatch(
      `{ if (in.id.x < ${COUNT}) { let p = &particles[in.id.x]; p.position += vec3f(p.velocity * step, p.mass); } }`,
      { particles, step },
    );
    const moved = (await particles.read()).flatMap(({ position }) => [position.x, position.y, position.z]);
    assertClose(
      name,
      moved,
      [...data].flatMap((x) => [1.25 * x, 1 - x / 4, 4]),
    );
  },

  async histogram(name) {
    const x = root.createReadonly(d.arrayOf(d.f32, COUNT), [...data]);
    const bins = root.createMutable(d.arrayOf(d.atomic(d.u32), 4));
    dispatch(`{ if (in.id.x < ${COUNT}) { atomicAdd(&bins[u32(x[in.id.x] + 2)], 1); } }`, { x, bins });
    const expected = [0, 1, 2, 3].map((bin) => data.filter((value) => Math.floor(value + 2) === bin).length);
    assertClose(name, await bins.read(), expected);
  },

  async reduction(name) {
    const x = root.createReadonly(d.arrayOf(d.f32, COUNT), [...data]);
    const sums = root.createMutable(d.arrayOf(d.f32, 2));
    const tile = tgpu.workgroupVar(d.arrayOf(d.f32, 64));
    const body = `{
      if (in.id.x < ${COUNT}) { tile[in.local] = x[in.id.x]; }
      for (var half = 32u; half > 0; half /= 2) {
        workgroupBarrier();
        if (in.local < half) { tile[in.local] += tile[in.local + half]; }
      }
      if (in.local == 0) { sums[in.id.x / 64] = tile[0]; }
    }`;
    dispatch(body, { x, sums, tile });
    assertClose(
      name,
      await sums.read(),
      [0, 64].map((start) => data.slice(start, start + 64).reduce((a, b) => a + b)),
    );
  },
});
root.destroy();
