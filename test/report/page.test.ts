import assert from 'node:assert/strict';
import { readdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import * as fc from 'fast-check';
import { assertClose, cpu, crossCheck, given, hostTensor, tensors } from 'tensorcheck';
import { main, vectorCheck, VECTORS } from '../kernel/shaders.js';
import { needsGpu, rejection, scratch, SEEDED, withEnv } from '../support.js';
import { openBrowser } from './browser.js';

const MARKUP = '</title></script><img src=x onerror="alert(1)"> & ../$&';

const pageOf = (error) => /^Report: (.*\.html)/m.exec(error.message)[1];

/** Runs a check as node:test would, under a title. */
const titled = (name, check) => () => check({ name, skip() {} });

/** A check whose one wrong cell is [2,1,3]. */
function cube(settings) {
  const x = hostTensor([...Array(60).keys()], [3, 4, 5]);
  return crossCheck({
    ...SEEDED,
    inputs: { x: tensors({ shape: [3, 4, 5] }), [MARKUP]: fc.constant(MARKUP) },
    examples: [{ x, [MARKUP]: MARKUP }],
    backends: [cpu()],
    run: ({ x }) => hostTensor(x.data.with(48, -1), x.shape),
    reference: ({ x }) => x,
    ...settings,
  });
}

describe('the files about a failure', () => {
  it('are written only on request, by the setting or the environment', async () => {
    assert.doesNotMatch((await withEnv({ TENSORCHECK_REPORT: undefined }, () => rejection(cube()))).message, /Report:/);
    const folder = join(scratch(), 'new');
    await withEnv({ TENSORCHECK_REPORT: folder }, () => rejection(titled(MARKUP, cube())));
    const names = readdirSync(folder);
    assert.deepEqual(names.map((name) => name.replace(/^[a-z0-9-]+/, '')).sort(), [
      '.actual.npy',
      '.expected.npy',
      '.html',
      '.x.npy',
    ]);
  });

  it('leave the failure as it is if they cannot be written', async () => {
    const file = join(scratch(), 'file');
    writeFileSync(file, '');
    assert.match(
      (await rejection(cube({ report: file }))).message,
      /1 of 60 cells differs[^]*The report was not written/,
    );
  });
});

describe('the page about a failure, in Chromium,', () => {
  let browser;
  const report = scratch();
  const text = (selector) => browser.evaluate(`document.querySelector('${selector}').textContent`);
  const pointAtCell = async (row, column) => {
    const [left, top] = await browser.evaluate(
      `(({ left, top }) => [left, top])(document.querySelector('canvas').getBoundingClientRect())`,
    );
    await browser.pointAt(left + 62 * column + 30, top + 28 * row + 14);
    return text('#tip');
  };

  before(async function () {
    browser = await openBrowser();
    if (!browser) this.skip();
  });
  afterEach(() => assert.deepEqual(browser.problems, []));
  after(() => browser?.close());

  it('opens at the worst slice, shows values on hover, and changes slice', async () => {
    await browser.open(pageOf(await rejection(cube({ report }))));
    assert.equal(await browser.evaluate(`document.querySelectorAll('canvas').length`), 4);
    assert.equal(await pointAtCell(1, 3), '[2,1,3] wrong\nexpected: 48\nactual: -1\nerror: 49');
    await browser.evaluate(
      `Object.assign(document.querySelector('input'), { value: 0 }).dispatchEvent(new Event('input'))`,
    );
    assert.equal(await pointAtCell(1, 2), '[0,1,2]\nexpected: 7\nactual: 7\nerror: 0');
    assert.match(await text('#replay'), /TENSORCHECK_REPLAY=tc2/);
  });

  it("marks a race's lines in the shader, and shades one that never ran", async () => {
    const body = `if (n == 0) { return; }\nshared_value = x[lane % n]; // <b>\nif (i < n) { y[i] = shared_value; }`;
    const wgsl = `var<workgroup> shared_value: f32; ${VECTORS}${main(body)}`;
    await browser.open(pageOf(await rejection(vectorCheck({ wgsl, report, shrinkTimeMs: 0 }))));
    assert.match(
      await text('#shader .marked'),
      /^shared_value = x\[lane % n\]; \/\/ <b>Invocation .* writes shared_value/,
    );
    assert.match(await text('#shader .unreached'), /n == 0/);
  });

  it('keeps markup in a title, a name and a value as text', async () => {
    const page = pageOf(await rejection(titled(MARKUP, cube({ report }))));
    assert.equal(dirname(page), report);
    assert.match(basename(page), /^[a-z0-9-]+\.html$/);
    await browser.open(page);
    assert.deepEqual([await text('h1'), await text('title')], [MARKUP, MARKUP]);
    assert.equal(await browser.evaluate('document.images.length'), 0);
  });

  it('draws for a light and for a dark screen', async () => {
    const page = pageOf(await rejection(cube({ report })));
    const zeroCell = `[...document.querySelectorAll('canvas')[2].getContext('2d').getImageData(2, 2, 1, 1).data]`;
    await browser.open(page, 'light');
    assert.ok((await browser.evaluate(zeroCell))[0] > 200);
    await browser.open(page, 'dark');
    const [red, , , opacity] = await browser.evaluate(zeroCell);
    assert.ok(red < 60 && opacity === 255);
  });

  it('draws the part of a large tensor around the worst cell, for assertClose too', async () => {
    const inputs = {
      [MARKUP]: tensors({ shape: [600, 500] }),
      empty: tensors({ shape: [0, 2] }),
      one: tensors({ shape: [], dtype: 'int64' }),
    };
    const body = ({ [MARKUP]: x }) => assertClose(hostTensor(x.data.with(-1, NaN), x.shape), x);
    await browser.open(pageOf(await rejection(given(inputs, body, { ...SEEDED, report, shrinkTimeMs: 0 }))));
    assert.match(await text('#result'), /Only \[150,250\] cells from \[450,250\] on are drawn/);
    assert.ok((await text('#inputs')).includes(MARKUP));
  });

  it("shows a kernel's shader", async function () {
    await needsGpu.call(this);
    const wgsl = `// ${MARKUP}\n${VECTORS}${main('if (i < n) { y[i] = x[i]; }')}`;
    await browser.open(pageOf(await rejection(vectorCheck({ wgsl, report }))));
    assert.equal(await text('#shader'), wgsl.replaceAll('\n', ''));
  });
});
