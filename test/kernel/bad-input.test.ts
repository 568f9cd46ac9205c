import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import * as fc from 'fast-check';
import { cpu, hostTensor } from 'tensorcheck';
import { scratch } from '../support.js';
import { bind, main, testRefusals, vectorCheck, VECTORS } from './shaders.js';

const BODY = main('if (i < n) { y[i] = 2 * x[i]; }');

describe('kernelCheck, as it is built,', () => {
  const REFUSED = {
    'a misspelt option': [{ workgroup: () => 1 }, /unknown option 'workgroup'. Did you mean 'workgroups'/],
    'a malformed signature': [{ signature: '(n)->n' }, /malformed signature at position 5/],
    "a file's path for its text": [{ wgsl: './double.wgsl' }, /wgsl must be a shader's text.*new URL/],
    'a file that is not there': [{ wgsl: new URL('file:///no/such.wgsl') }, /cannot be read.*no\/such.wgsl/],
    'UTF-16 that was read as UTF-8': [{ wgsl: Buffer.from(BODY, 'utf16le').toString() }, /UTF-16/],
    'a text for the workgroups': [{ workgroups: '1' }, /workgroups must be a function, a number or a list/],
    'a parameter that is no arbitrary': [{ parameters: { k: 3 } }, /parameters: 'k' must be an arbitrary/],
    'a name with two sources': [{ parameters: { n: fc.nat() } }, /'n' gets a value from two/],
    'a bound on an unknown side': [{ maxSide: { m: 3 } }, /unknown dimension in maxSide: 'm'/],
    'an output in place of another shape': [
      { signature: '(n)->()', outputs: [{ inPlace: 0 }] },
      /cannot overwrite input 0/,
    ],
    'an example of the wrong rank': [
      { examples: [{ args: [hostTensor([1], [])] }] },
      /shape \[\] of input 0 does not fit/,
    ],
    'a report that is no folder': [{ report: true }, /report must be a folder or false/],
  };
  for (const [name, [options, message]] of Object.entries(REFUSED)) {
    it(`refuses ${name}`, () => assert.throws(() => vectorCheck(options), message));
  }
});

describe('kernelCheck, as it runs,', () => {
  const withStruct = (members) =>
    `struct P { ${members} }\n` +
    bind('in x: array<f32>', 'out y: array<f32>', 'uniform p: P') +
    BODY.replace('< n', '< p.n');
  const REFUSED = {
    'a shader that does not compile': [
      { wgsl: `\uFEFF${VECTORS}${main('y[i] = nope;')}`.replaceAll('\n', '\r\n') },
      /does not compile.\nline 7:10: unresolved value 'nope'\n {4}y\[i\] = nope;\n {11}\^{4}$/,
    ],
    'a workgroup that is too large': [
      { wgsl: VECTORS + main('y[i] = x[n];', 5000) },
      /refused the entry point main[^]*5000/,
    ],
    'too few bindings': [
      { signature: '(n),(n)->(n)' },
      /bindings do not fit.* needs 2 inputs and then 1 output, and the shader has 2/,
    ],
    'too many bindings': [
      { wgsl: bind('in x: array<f32>', 'in z: array<f32>', 'out y: array<f32>') + main('y[i] = x[i] + z[i];') },
      /bindings do not fit.*has 3 storage bindings \(x: read, z: read, y: read_write\)/,
    ],
    'an output that comes first': [
      { wgsl: bind('out y: array<f32>', 'in x: array<f32>', 'uniform n: u32') + BODY },
      /The inputs come first/,
    ],
    'a fixed array that is too short': [
      {
        signature: '(9)->(9)',
        wgsl: bind('in x: array<f32, 8>', 'out y: array<f32>') + main('y[i] = x[i];'),
        workgroups: () => 1,
      },
      /x has room for 8 numbers, but needs 9/,
    ],
    "a dtype that is not the shader's": [
      { dtype: 'int32' },
      /dtype gives 'int32' for input 0, but its binding x holds float32/,
    ],
    'a uniform member with no source': [
      { wgsl: withStruct('n: u32, stride: u32').replace('x[i]', 'x[i * p.stride]') },
      /the uniform p.stride has no source/,
    ],
    'a parameter that its uniform cannot hold': [
      { wgsl: withStruct('n: u32, k: u32'), parameters: { k: fc.constant(-1.5) } },
      /p.k is uint32, and cannot hold -1.5/,
    ],
    'an override with no source': [
      { wgsl: `override K: f32;\n${VECTORS}${BODY.replace('2 *', 'K *')}` },
      /the override K has no source/,
    ],
    'a misspelt constant': [
      { wgsl: `override SIZE = 1;\n${VECTORS}${BODY}`, constants: { SIZ: 2 } },
      /'SIZ' is no override.*'SIZE'/,
    ],
    'an unknown entry point': [{ entryPoint: 'mian' }, /no entry point 'mian'. Did you mean 'main'/],
    'a choice of entry points': [
      { wgsl: `${VECTORS}${BODY} @compute @workgroup_size(1) fn other() {}` },
      /main, other. Choose one/,
    ],
    'a reference of the wrong length': [
      { reference: (_, { n }) => new Float64Array(n + 1) },
      /reference returned the wrong length/,
    ],
    'a reference that returns nothing': [{ reference() {} }, /reference returned undefined for the output/],
    'a reference with holes': [{ reference: (_, { n }) => Array(n) }, /reference returned undefined at position 0/],
    'a reference that throws': [
      { reference: () => JSON.parse('{') },
      /the reference threw SyntaxError[^]*no fault of the kernel/,
    ],
    'too many workgroups': [
      { workgroups: () => [1, 2 ** 31] },
      /workgroups gave \[ 1, 2147483648 \], past the device's limit of \d+/,
    ],
    'a count of workgroups that is not whole': [{ workgroups: ({ m }) => [m / 64] }, /workgroups gave \[ NaN \]/],
    'a backend that runs no WGSL': [{ on: cpu() }, /on must be webgpu\(\) or simulator\(\), but is cpu/],
  };
  testRefusals(REFUSED);

  it('reads a shader file however it was saved', async () => {
    const text = `\uFEFF// größe /* \n/* arrayLength(&y) /* nested */ */${VECTORS}${BODY}`.replaceAll('\n', '\r\n');
    const path = join(scratch(), 'double.wgsl');
    writeFileSync(path, text, 'utf16le');
    for (const wgsl of [text, Buffer.from(text), pathToFileURL(path)])
      assert.equal((await vectorCheck({ wgsl, runs: 3 })()).runs, 3);
    await assert.rejects(vectorCheck({ wgsl: text.replace('i < n', 'i <= n') })(), /Write out of bounds[^]*line 8/);
  });
});
