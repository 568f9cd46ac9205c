import assert from 'node:assert/strict';
import { Falsified } from 'tensorcheck';
import { kernelCheck } from 'tensorcheck/webgpu';
import { CheckError } from '../../src/core/errors.js';
import { rejection, SEEDED } from '../support.js';

/** Declares bindings of group 0 in order, from lines such as `in x: array<f32>`, `out y: u32` and `uniform n: u32`. */
export function bind(...lines) {
  const spaces = { in: 'storage, read', out: 'storage, read_write', uniform: 'uniform' };
  return lines
    .map((line, i) => line.replace(/^\w+/, (space) => `@group(0) @binding(${i}) var<${spaces[space]}>`) + ';\n')
    .join('');
}

export const main = (body, size = 64) => `@compute @workgroup_size(${size})
fn main(@builtin(global_invocation_id) id: vec3u, @builtin(local_invocation_index) lane: u32) {
  let i = id.x;
  ${body}
}`;

export const VECTORS = bind('in x: array<f32>', 'out y: array<f32>', 'uniform n: u32');

export const byN = ({ n }) => [Math.ceil(n / 64)];

/** A seeded check of `(n)->(n)`, by default of a shader that doubles. */
export function vectorCheck(options = {}) {
  return kernelCheck({
    ...SEEDED,
    runs: 40,
    signature: '(n)->(n)',
    wgsl: VECTORS + main('if (i < n) { y[i] = 2 * x[i]; }'),
    workgroups: options.passes ? undefined : byN,
    reference: ([x]) => x.data.map((value) => 2 * value),
    ...options,
  });
}

/** The options for `y[i] = <expression of v>`. */
export const mapping = (expression, exact) => ({
  wgsl: VECTORS + main(`if (i < n) { let v = x[i]; y[i] = ${expression}; }`),
  reference: ([x]) => Array.from(x.data, (value) => exact(value)),
});

/** Registers a test for each form: its options pass, and fail once some text of its shader is replaced. */
export function testForms(forms, settings = {}) {
  for (const [name, [options, right, wrong, message = /./]] of Object.entries(forms)) {
    it(`passes ${name}${right ? ', and fails a fault in it' : ''}`, async () => {
      const { backends } = await vectorCheck({ ...settings, ...options })();
      assert.ok(backends.length > 0 && backends.every(({ dispatches }) => dispatches > 0));
      if (!right) return;
      const plant = (text) => (assert.ok(text.includes(right)), text.replace(right, wrong));
      const wgsl = typeof options.wgsl === 'function' ? (...args) => plant(options.wgsl(...args)) : plant(options.wgsl);
      const error = await rejection(vectorCheck({ ...options, wgsl, runs: 100, shrinkTimeMs: 0 }));
      assert.ok(error instanceof Falsified, error.stack);
      assert.match(error.cause.message, message);
    });
  }
}

/** Registers a test for each mistake in a check's options: it is refused, and no input is blamed. */
export function testRefusals(refused) {
  for (const [name, [options, message]] of Object.entries(refused)) {
    it(`refuses ${name}, and blames no input`, async () => {
      const error = await rejection(vectorCheck(options));
      assert.ok(error instanceof CheckError, error.stack);
      assert.match(error.message, message);
    });
  }
}
