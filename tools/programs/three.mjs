// Runs compute nodes of three.js, written in its shading language, on a renderer that never draws.
import { atomicAdd, float, Fn, instancedArray, instanceIndex, Loop, uniform, uvec2, vec3, vec4 } from 'three/tsl';
import { textureLoad, textureStore } from 'three/tsl';
import { StorageTexture, WebGPURenderer } from 'three/webgpu';
import { assertClose, runChecks, values } from './support.mjs';

// The little of a page that the renderer needs.
globalThis.self = { requestAnimationFrame() {}, cancelAnimationFrame() {} };
const canvas = { width: 1, height: 1, style: {}, addEventListener() {}, getContext: () => ({ configure() {} }) };
const renderer = await new WebGPURenderer({ canvas }).init();

const COUNT = 100;
const data = values(COUNT);
const compute = (body) => renderer.compute(Fn(body)().compute(COUNT));
const read = async ({ value }, Type = Float32Array) => new Type(await renderer.getArrayBufferAsync(value));

await runChecks('three.js', {
  async particles(name) {
    const x = instancedArray(data.slice(), 'float');
    const speed = uniform(3);
    compute(() => {
      const position = vec3(x.element(instanceIndex), 1, 2).toVar();
      Loop(4, () => void position.addAssign(position.normalize().mul(speed)));
      x.element(instanceIndex).assign(position.length());
    });
    assertClose(
      name,
      await read(x),
      data.map((value) => Math.hypot(value, 1, 2) + 12),
    );
  },

  async atomics(name) {
    const bins = instancedArray(7, 'uint').toAtomic();
    compute(() => void atomicAdd(bins.element(instanceIndex.mod(7)), 1));
    assertClose(name, await read(bins, Uint32Array), [15, 15, 14, 14, 14, 14, 14]);
  },

  async texture(name) {
    const texture = new StorageTexture(10, 10);
    texture.generateMipmaps = false;
    const place = () => uvec2(instanceIndex.mod(10), instanceIndex.div(10));
    const out = instancedArray(COUNT, 'float');
    compute(() => void textureStore(texture, place(), vec4(float(instanceIndex).div(255))).toWriteOnly());
    compute(() => void out.element(instanceIndex).assign(textureLoad(texture, place().yx).g.mul(255)));
    assertClose(
      name,
      await read(out),
      data.map((_, i) => (i % 10) * 10 + Math.floor(i / 10)),
    );
  },
});
renderer.dispose();
process.exit();
