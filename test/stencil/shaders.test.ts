import assert from 'node:assert/strict';
import { grayScott, wrappingGrayScott } from '../../kernels/stencils/gray-scott.js';
import { inPlaceRedBlack, redBlack } from '../../kernels/stencils/red-black.js';
import { Falsified } from '../../src/index.js';
import { field, globalName, parameter, table } from '../../src/stencil/index.js';
import { simulator } from '../../src/webgpu.js';
import { seeds } from '../support.js';
import { failure, haloed, passes } from './support.js';

const LINE = [[1, 9]];
const PLANE = [...LINE, ...LINE];
const MAIN = '@compute @workgroup_size(16) fn main(@builtin(global_invocation_id) id: vec3u)';

/** Declares each binding in turn, and `ni` after them. */
const declaring = (...variables) =>
  [...variables, 'var<uniform> ni: u32'].map((text, n) => `@group(0) @binding(${n}) ${text};`).join('\n');

const alone = (options, mine) => ({ domainRange: LINE, runs: 10, backends: [], ...options, implementations: { mine } });
const one = () => [1];

/** It passes as it is, and fails once `from` is replaced. */
async function isChecked(options, mine, from, to) {
  await passes(alone(options, mine));
  assert.ok(mine.wgsl.includes(from));
  const error = await failure({ ...alone(options, { ...mine, wgsl: mine.wgsl.replace(from, to) }), shrinkTimeMs: 0 });
  assert.ok(error instanceof Falsified, error);
}

const doubling = (symbols, dtypes) => ({
  symbols,
  ...(dtypes && { dtypes }),
  definition: ({ u, out }, s) => s.parallel(() => out.set(u.mul(2))),
});

describe("a hand-written shader's buffers", () => {
  const blur = (out) => ({
    symbols: { u: haloed(1, 1), out },
    definition: ({ u, out }, s) => s.parallel(() => out.set(u.at(-1).add(u.at(1)))),
  });
  const flat = ['var<storage> u: array<f32>', 'var<storage, read_write> out: array<f32>'];

  it('may have one padded shape for input and output', async () => {
    const wgsl = `${declaring(...flat)} ${MAIN} { if (id.x < ni) { out[id.x + 1] = u[id.x] + u[id.x + 2]; } }`;
    await isChecked(blur(haloed(1, 1)), { wgsl, workgroups: one }, 'id.x < ni', 'id.x < ni - 1');
    assert.match(
      (await failure(alone(blur(haloed(2, 1)), { wgsl, workgroups: one }), /generation/)).message,
      /halo of field 'out'/,
    );
  });

  it('share their padding and origin under sameShapeAs', () => {
    const wgsl = `${declaring(...flat, 'var<uniform> u_origin: u32', 'var<uniform> out_origin: u32')}
      ${MAIN} { let at = u_origin + id.x; if (id.x < ni) { out[at] = u[at - 1] + u[at + 1]; } }`;
    return isChecked(blur(field({ sameShapeAs: 'u' })), { wgsl, workgroups: one }, 'u_origin + id.x', '1 + id.x');
  });

  it('may be vec3f, with or without the padding among the data dimensions', async () => {
    const vectors = declaring('var<storage> u: array<vec3f>', 'var<storage, read_write> out: array<vec3f>');
    const mine = { wgsl: `${vectors} ${MAIN} { if (id.x < ni) { out[id.x] = 2 * u[id.x].xyz; } }`, workgroups: one };
    await isChecked(doubling({ u: field({ dataDims: [3] }), out: field({ dataDims: [3] }) }), mine, '.xyz', '.xzy');
    const four = { u: field({ dataDims: [4] }), out: field({ dataDims: [4] }) };
    const definition = ({ u, out }, s) =>
      s.parallel(() => [0, 1, 2].forEach((n) => out.index(n).set(u.index(n).mul(2))));
    await passes(alone({ symbols: four, definition }, mine));
    const { message } = await failure(alone(doubling({ u: field(), out: field() }), mine));
    assert.match(message, /each element of u holds 3 numbers .* dataDims: \[3\]/);
  });

  it('may be the members of one array of structs', () => {
    const wgsl = `struct Cell { u: vec2f, _pad: u32, twice: vec2f } ${declaring('var<storage, read_write> cells: array<Cell>')}
      ${MAIN} { if (id.x < ni) { cells[id.x].twice = 2 * cells[id.x].u.xy; } }`;
    const options = doubling({ u: field({ dataDims: [2] }), out: field({ dataDims: [2] }) });
    return isChecked(options, { wgsl, workgroups: one, bindings: { 'cells.twice': 'out' } }, '.xy', '.yx');
  });

  it('may pack bytes into words, and take a table as a uniform', () => {
    const wgsl = `${declaring('var<storage> u: array<u32>', 'var<uniform> lut: vec4f', flat[1])}
      ${MAIN} { if (id.x < ni) { out[id.x] = lut[(u[id.x / 4] >> (8 * (id.x % 4))) & 3]; } }`;
    const options = {
      symbols: { u: field({ inRange: [0, 3] }), lut: table({ dataDims: [4] }), out: field() },
      dtypes: { u: 'uint8', 'lut, out': 'float32' },
      definition: ({ u, lut, out }, s) => s.parallel(() => out.set(lut.index(u))),
    };
    return isChecked(options, { wgsl, workgroups: one }, '8 *', '4 *');
  });

  it('may be f16, which the simulator has', async () => {
    const wgsl = `enable f16; ${declaring('var<storage> u: array<f16>', 'var<storage, read_write> out: array<f16>')}
      ${MAIN} { if (id.x < ni) { out[id.x] = 0.3 * u[id.x] + u[id.x + 1]; } }`;
    const options = {
      symbols: { u: haloed(0, 1), out: field() },
      dtypes: 'float16',
      backends: [simulator()],
      definition: ({ u, out }, s) => s.parallel(() => out.set(u.mul(0.3).add(u.at(1)))),
    };
    await passes(alone(options, { wgsl, workgroups: one }));
    await isChecked({ ...options, backends: [] }, { wgsl, workgroups: one }, '0.3', '0.31');
  });

  it('may be textures, read through a sampler that repeats', async () => {
    const wgsl = `${declaring('var u: texture_2d<f32>', 'var wrap: sampler', 'var out: texture_storage_2d<rg32float, write>', 'var<uniform> nj: u32')}
      @compute @workgroup_size(9, 9) fn main(@builtin(global_invocation_id) id: vec3u) {
        if (id.x >= nj || id.y >= ni) { return; }
        let next = textureSampleLevel(u, wrap, (vec2f(id.xy) + vec2(1.5, 0.5)) / vec2f(vec2(nj, ni)), 0);
        textureStore(out, id.xy, next - textureLoad(u, id.xy, 0));
      }`;
    const options = {
      domainRange: PLANE,
      symbols: { u: field({ dataDims: [2], edges: 'periodic' }), out: field({ dataDims: [2] }) },
      definition: ({ u, out }, s) => s.parallel(() => out.set(u.at(0, 1).sub(u))),
    };
    const mine = { wgsl, workgroups: one, samplers: { wrap: { addressModeU: 'repeat' } } };
    await isChecked(options, mine, 'vec2(1.5, 0.5)', 'vec2(0.5, 1.5)');
    assert.ok((await failure({ ...alone(options, { ...mine, samplers: {} }), shrinkTimeMs: 0 })) instanceof Falsified);
    const { message } = await failure(alone(options, { ...mine, wgsl: wgsl.replace('rg32float', 'rgba8unorm') }));
    assert.match(message, /cannot hold the field 'out' exactly/);
  });
});

describe("a hand-written shader's passes", () => {
  it('may depend on the case, swap their bindings, take constants and copy', () => {
    const wgsl = `override gain: f32; ${declaring('var<storage> old: array<f32>', 'var<storage, read_write> fresh: array<f32>')}
      ${MAIN} { if (id.x < ni) { fresh[id.x] = gain * old[(id.x + 1) % ni]; } }`;
    const options = {
      symbols: { u: field({ edges: 'periodic' }), steps: parameter({ oneOf: [1, 2, 3] }) },
      definition({ u, steps }, s) {
        for (const step of [1, 2, 3]) {
          const next = s.temporary(u.at(1).mul(step));
          s.sync();
          s.parallel(() => s.if(steps.ge(step), () => u.set(next)));
          s.sync();
        }
      },
    };
    const step = (n) => ({
      workgroups: one,
      constants: { gain: n + 1 },
      bindings: n % 2 ? { old: 'other', fresh: 'u' } : { old: 'u', fresh: 'other' },
    });
    const passes = ({ steps }) => [
      ...Array.from({ length: steps }, (_, n) => step(n)),
      ...(steps % 2 ? [{ copy: 'other', to: 'u' }] : []),
    ];
    return isChecked(options, { wgsl, passes, scratch: { other: ({ ni }) => ni } }, 'id.x + 1', 'id.x + 2');
  });

  it('are told of a race when both colours of a sweep run at once', async () => {
    const wgsl = inPlaceRedBlack.wgsl.replace('{ relax(id, 0); }', '{ relax(id, 0); relax(id, 1); }');
    const { message } = await failure(
      alone({ ...redBlack, domainRange: PLANE }, { wgsl, passes: inPlaceRedBlack.passes.slice(0, 1) }),
    );
    assert.match(message, /race/i);
  });
});

const FLAT = ['var<storage> u: array<f32>', 'var<storage, read_write> out: array<f32>'];
const DOUBLE = doubling({ u: field(), out: field() });
const TWICE = `${declaring(...FLAT)} ${MAIN} { if (id.x < ni) { out[id.x] = 2 * u[id.x]; } }`;

/** It passes as it is, and fails with some options changed. */
async function needs(options, mine, changed, message = /./) {
  await passes(alone(options, mine));
  const error = await failure({ ...alone(options, { ...mine, ...changed }), shrinkTimeMs: 0 });
  assert.ok(error instanceof Falsified, error);
  assert.match(error.message, message);
}

describe("a hand-written shader's steps", () => {
  it('take a number or a list for workgroups', async () => {
    for (const workgroups of [1, [1, 1], () => 1])
      await isChecked(DOUBLE, { wgsl: TWICE, workgroups }, 'id.x < ni', 'id.x < ni - 1');
  });

  it('may be indirect, from any word of a buffer', async () => {
    const counting = (at) => ({
      wgsl: `${declaring('var<storage, read_write> counts: array<u32>')}
        @compute @workgroup_size(1) fn main() { counts[${at}] = (ni + 1) / 2; counts[${at + 1}] = 1; counts[${at + 2}] = 1; }`,
      workgroups: 1,
    });
    const wgsl = TWICE.replace('size(16)', 'size(2)');
    const mine = { wgsl, scratch: { counts: 5 }, passes: [counting(0), { indirect: 'counts' }] };
    await isChecked(DOUBLE, mine, 'size(2)', 'size(1)');
    const later = { passes: [counting(2), { indirect: { name: 'counts', offset: 2 } }] };
    await needs(DOUBLE, { ...mine, ...later }, { passes: [counting(2), { indirect: 'counts' }] }, /three counts/);
  });

  it('may clear a field', () => {
    const steps = [{ clear: 'out' }, { workgroups: one }];
    return needs(DOUBLE, { wgsl: TWICE.replace('] = 2', '] += 2'), passes: steps }, { passes: steps.slice(1) });
  });

  it('may each have a shader where a function gives them', async () => {
    const steps = (last) => () => [
      { wgsl: TWICE.replace('2 *', '4 *'), workgroups: one, bindings: { out: 'between' } },
      { wgsl: () => TWICE.replace('2 *', last), workgroups: one, bindings: { u: 'between' } },
    ];
    await needs(DOUBLE, { scratch: ({ ni }) => ({ between: ni }), passes: steps('0.5 *') }, { passes: steps('0.4 *') });
  });

  const refusals = {
    'one buffer for reading and for writing': [
      { passes: [{ workgroups: one, bindings: { u: 'out' } }] },
      /gives out for both out and u/,
    ],
    'too many workgroups': [{ workgroups: 2 ** 31 }, /past the device's limit/],
    'a copy to a name that is nothing': [{ passes: [{ copy: 'u', to: 'spare' }] }, /spare is neither a field nor/],
    'a shader that cannot know of the padding which the main one asked for': [
      {
        wgsl: TWICE.replace('ni: u32;', 'ni: u32; @group(1) @binding(0) var<uniform> u_origin: u32;'),
        passes: () => [{ wgsl: TWICE, workgroups: one }],
      },
      /does not ask for u_origin/,
    ],
  };
  for (const [name, [mine, message]] of Object.entries(refusals)) {
    it(`may not have ${name}`, async () => {
      const error = await failure({ ...alone(DOUBLE, { wgsl: TWICE, ...mine }), shrinkTimeMs: 0 });
      assert.match(error.message, message);
    });
  }
});

describe("a hand-written shader's scratch", () => {
  const entry = (name, body) => `${MAIN.replace('main', name)} { if (id.x < ni) { ${body} } }`;
  const inTurn = (...names) => names.map((entryPoint) => ({ entryPoint, workgroups: one }));

  it('starts at zero if it holds atomics, and else as poison', async () => {
    const counted = (type, count, read) => `${declaring(...FLAT, `var<storage, read_write> hits: array<${type}>`)}
      ${entry('count', count)} ${entry('scale', `out[id.x] = f32(${read}) * u[id.x];`)}`;
    const wgsl = counted('atomic<u32>', 'atomicAdd(&hits[id.x], 2);', 'atomicLoad(&hits[id.x])');
    const mine = { wgsl, scratch: { hits: ({ ni }) => ni }, passes: inTurn('count', 'scale') };
    await needs(DOUBLE, mine, { wgsl: counted('u32', 'hits[id.x] += 2;', 'hits[id.x]') }, /nothing had written/);
  });

  it('is sized in words, whatever its elements are', () => {
    const wgsl = `${declaring(...FLAT, 'var<storage, read_write> pairs: array<vec2f>')}
      ${entry('split', 'pairs[id.x] = vec2(u[id.x]);')} ${entry('join', 'out[id.x] = pairs[id.x].x + pairs[id.x].y;')}`;
    const mine = { wgsl, scratch: { pairs: ({ ni }) => 2 * ni }, passes: inTurn('split', 'join') };
    return needs(DOUBLE, mine, { scratch: { pairs: ({ ni }) => ni } }, /out of bounds/);
  });

  it('may be a texture', async () => {
    const textures = ['var stored: texture_storage_2d<r32float, write>', 'var loaded: texture_2d<f32>'];
    const wgsl = `${declaring(...FLAT, ...textures)}
      ${entry('keep', 'textureStore(stored, vec2(id.x, 1), vec4(u[id.x]));')}
      ${entry('take', 'out[id.x] = 2 * textureLoad(loaded, vec2(id.x, 1), 0).x;')}`;
    const [keep, take] = inTurn('keep', 'take');
    const shape = ({ ni }) => [2, ni];
    const mine = { wgsl, bindings: { loaded: 'stored' }, scratch: { stored: shape }, passes: [keep, take] };
    await isChecked(DOUBLE, mine, 'loaded, vec2(id.x, 1)', 'loaded, vec2(id.x, 0)');
    const copy = { copy: 'stored', to: 'loaded' };
    const copied = { wgsl, scratch: { stored: shape, loaded: shape }, passes: [keep, copy, take] };
    await needs(DOUBLE, copied, { passes: [keep, copy, { clear: 'loaded' }, take] });
  });
});

describe("a hand-written shader's padding", () => {
  it('makes whole vectors for a later pass, and is in no length', async () => {
    const vectors = (count) => ({
      wgsl: `${declaring(...FLAT).replaceAll('<f32>', '<vec4f>')} ${MAIN} { if (id.x < ${count} / 4) { out[id.x] += u[id.x]; } }`,
      workgroups: one,
    });
    const wgsl = TWICE.replace('2 *', 'f32(arrayLength(&u) - ni + 1) *');
    const mine = { wgsl, passes: [{ workgroups: one }, vectors('(ni + 3)')] };
    await needs(DOUBLE, mine, { passes: [{ workgroups: one }, vectors('ni')] });
    await isChecked(DOUBLE, mine, 'id.x < ni', 'id.x <= ni');
  });

  it('is poison where it is a member', () => {
    const wgsl = `struct Cell { u: f32, padding: f32, out: f32 } ${declaring('var<storage, read_write> cells: array<Cell>')}
      ${MAIN} { if (id.x < ni) { cells[id.x].out = 2 * cells[id.x].u; } }`;
    return isChecked(DOUBLE, { wgsl, workgroups: one }, '].u;', '].u + cells[id.x].padding;');
  });
});

describe('an override with a default in a hand-written shader', () => {
  const scaling = (symbols) => ({
    symbols: { u: field(), out: field(), ...symbols },
    definition: ({ u, out, gain }, s) => s.parallel(() => out.set(u.mul(gain))),
  });
  const GAIN = { gain: parameter({ oneOf: [2, 4] }) };

  it('takes the parameter of its name', () => {
    const wgsl = `override gain = 1.0; ${TWICE.replace('2 * u[id.x]', 'u[id.x] / (1 / gain)')}`;
    return isChecked(scaling(GAIN), { wgsl, workgroups: one }, '1 / gain', 'gain');
  });

  it('keeps it where the parameter comes in a uniform', () => {
    const wgsl = `override gain = 1.0; struct P { gain: f32 } @group(1) @binding(0) var<uniform> p: P;
      ${TWICE.replace('2 *', 'gain * p.gain *')}`;
    return isChecked(scaling(GAIN), { wgsl, workgroups: one }, 'p.gain *', '');
  });

  it('keeps it beside a size or a global of its name, but not beside a constant', () => {
    const wgsl = `override nj = 0.5; override gain = 4.0; ${TWICE.replace('2 *', 'nj * gain *')}`;
    return needs(scaling({ gain: globalName({ oneOf: [2] }) }), { wgsl, workgroups: one }, { constants: { gain: 2 } });
  });
});

describe('a function outside its domain', () => {
  const options = (inRange) => ({
    symbols: { u: field({ inRange }), out: field() },
    definition: ({ u, out }, s) => s.parallel(() => out.set(u.sqrt().gt(2))),
  });
  const shader = (test) => ({
    wgsl: `${declaring('var<storage> u: array<f32>', 'var<storage, read_write> out: array<f32>')}
      ${MAIN} { if (id.x < ni) { out[id.x] = f32(${test}); } }`,
    workgroups: one,
  });

  it('is no fault where the definition leaves it too, though a comparison bounds the cell', () =>
    passes({ ...alone(options([-2, 10]), shader('sqrt(u[id.x]) > 2')), backends: [simulator()] }));

  it('is a fault where only the shader does', async () => {
    const { message } = await failure({ ...alone(options([1, 10]), shader('sqrt(u[id.x] - 4) > 0')), shrinkTimeMs: 0 });
    assert.match(message, /sqrt of a negative number/);
  });
});

describe('a periodic shader that clamps one edge', () => {
  it('fails, and shrinks to the smallest domain that shows it', async () => {
    const wgsl = wrappingGrayScott.wgsl.replace('select(j + 1, 0,', 'select(j + 1, j,');
    const options = {
      ...grayScott,
      domainRange: [
        [1, 20],
        [1, 20],
      ],
    };
    const error = await failure(alone(options, { ...wrappingGrayScott, wgsl }));
    assert.deepEqual(error.counterexample.domain, [1, 2]);
    assert.match(error.message, /Bad cells: 1 at an edge/);
  });
});

describe('a Coriolis term in a hand-written shader', () => {
  it("has its formula checked with none of WGSL's allowance for sin", async () => {
    const options = {
      symbols: { latitude: field({ inRange: [-1.5, 1.5] }), out: field() },
      definition: ({ latitude, out }, s) => s.parallel(() => out.set(latitude.sin().mul(1.4584e-4))),
    };
    const wgsl = `${declaring('var<storage> latitude: array<f32>', 'var<storage, read_write> out: array<f32>')}
      ${MAIN} { if (id.x < ni) { out[id.x] = 2 * 7.292e-5 * sin(latitude[id.x]); } }`;
    for (const seed of seeds(5)) await isChecked({ ...options, seed }, { wgsl, workgroups: one }, '7.292e', '7.2921e');
  });
});
