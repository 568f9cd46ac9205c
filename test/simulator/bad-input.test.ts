import assert from 'node:assert/strict';
import { assertGives, shader, simulate } from './support.js';

const repeat = (count, write) => Array.from({ length: count }, (_, i) => write(i)).join('\n');

function assertRefuses(code, message, options = {}) {
  assert.throws(() => simulate(code, options), { name: 'NotSimulated', message });
}

describe('the simulator, given a shader that it cannot run', () => {
  for (const [construct, declaration, body] of [
    ['texture_cube<f32>', 'var t: texture_cube<f32>', 'o[0] = textureDimensions(t).x;'],
    ['texture_depth_2d', 'var t: texture_depth_2d', 'o[0] = textureDimensions(t).x;'],
    ['texture_multisampled_2d<f32>', 'var t: texture_multisampled_2d<f32>', 'o[0] = textureNumSamples(t);'],
    ['atomic<vec2u>', 'var<storage, read_write> a: atomic<vec2u>', 'atomicStoreMax(&a, vec2u());'],
  ]) {
    it(`names ${construct} and its line`, () => {
      const code = shader(body, `\n\n@group(1) @binding(0) ${declaration};`);
      assertRefuses(code, new RegExp(`^${construct} is not simulated, at line 3:\n  3 \\| @group`));
    });
  }

  it('names a built-in function that it lacks', () => {
    const declarations = '@group(1) @binding(0) var t: texture_2d<f32>; @group(1) @binding(1) var s: sampler;';
    const code = shader('_ = textureSampleGrad(t, s, vec2f(), vec2f(), vec2f());', declarations);
    assertRefuses(code, /^textureSampleGrad is not simulated, at line 5/);
  });

  it('takes all the nesting that Dawn does', () => {
    const sum = `o[0] = ${'('.repeat(100)}zero${' + 1'.repeat(400)}${')'.repeat(100)};`;
    assertGives(shader(`${'if zero == 0 {'.repeat(60)} ${sum} ${'}'.repeat(60)}`), [400]);
    assertGives(shader(`${repeat(120, (i) => `if zero == ${i + 1} {} else`)} { o[0] = 1; }`), [1]);
  });

  for (const [what, body] of [
    ['parentheses', `o[0] = ${'('.repeat(9000)}1${')'.repeat(9000)};`],
    ['operators', `o[0] = zero${' + 1'.repeat(9000)};`],
    ['blocks', `${'{'.repeat(9000)}${'}'.repeat(9000)}`],
    ['types', `var a: ${'array<'.repeat(9000)}u32${', 1>'.repeat(9000)};`],
  ]) {
    it(`gives a message for ${what} nested past its depth`, () => assertRefuses(shader(body), /past 700 levels/));
  }

  it('gives a message for calls that nest too deeply, or multiply', () => {
    const chain = (calls) => `fn f0() {} ${repeat(150, (i) => `fn f${i + 1}() { ${`f${i}();`.repeat(calls)} }`)}`;
    assertGives(shader('f100(); o[0] = 1;', chain(1)), [1]);
    assertRefuses(shader('f100(); f150();', chain(1)), /Nesting of calls past 128 levels .* line 129/);
    assertRefuses(shader('f60();', chain(2)), /more than 4194304 calls/);
  });

  it('refuses values, variables and functions that would exhaust memory or the stack', () => {
    const huge = 'array<array<u32, 20000>, 20000>';
    assertRefuses(shader(`o[0] = ${huge}()[zero][zero];`), /A value of more than 262144 scalars .* line 5/);
    assertRefuses(shader('o[0] = p[zero][zero];', `var<private> p: ${huge};`), /more than 16777216 scalars/);
    const products = shader(`var m: mat4x4f; ${repeat(300, () => 'm *= m;')}`);
    assertRefuses(products, /more than 65536 scalar operations/);
  });

  it('refuses a dispatch of too many steps at once', () => {
    assertRefuses(shader('o[0] = 1;', '', 256), /65535 × 65535 × 1 workgroups .* more than 1073741824 steps/, {
      workgroups: [65535, 65535, 1],
    });
  });

  it('refuses a dispatch that can write too many bytes', () => {
    assertRefuses(shader('o[0] = 1;'), /can write 268435460 bytes/, { words: 2 ** 26 + 1 });
  });

  it('counts a long loop body as many steps', () => {
    const { words, hazards } = simulate(shader('loop { var a: array<u32, 4096>; o[0]++; if a[zero] == 1 { break; } }'));
    assert.match(hazards.join(), /^No end/);
    assert.ok(words[0] < 2 ** 20, `it ran ${words[0]} rounds`);
  });

  it('keeps control characters in a comment out of a report', () => {
    const { hazards } = simulate(
      shader('o[99 /* \x1b[2J */] = 1; o[o[/* \x1b[2J */ 0] + 99] = 1; (o /* \x07 */)[99] = 1;'),
    );
    assert.equal(hazards.length, 3);
    assert.doesNotMatch(hazards.join().replaceAll('\n', ''), /\p{Cc}/u);
  });
});
