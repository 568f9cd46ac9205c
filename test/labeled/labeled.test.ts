import assert from 'node:assert/strict';
import * as tf from '@tensorflow/tfjs-core';
import * as fc from 'fast-check';
import { dtypes, given, hostTensor, sample } from '../../src/index.js';
import * as labeled from '../../src/labeled/index.js';
import { decodeValues, encodeValues } from '../../src/report/values-json.js';
import { tfjs } from '../../src/tfjs.js';
import { SEEDED, seeds, shrunk } from '../support.js';
import { some, upTo } from '../tensor/families.js';
import { checkWhileShrinking } from '../tensor/obeying.js';
import { range, within } from '../tensor/oracles.js';

const { dataArrays, datasets, fixedCoordsDatasets, fixedDataArrays, fixedDatasets, simpleDatasets, toDict, toJson } =
  labeled;
const many = (arbitrary) => sample(arbitrary, { count: 200, seed: 1 });

function obeysCoords(coords, { minSide = 0, maxSide = Math.max(5, minSide), uniqueCoords = true }) {
  for (const labels of Object.values(coords)) {
    within(labels.length, minSide, maxSide, 'side');
    if (uniqueCoords) assert.equal(new Set(labels).size, labels.length);
  }
}

function obeysArray({ dims, coords, data }, { minDims, maxDims, dtype = 'float32', elements }) {
  within(new Set(dims).size, minDims, maxDims, 'rank');
  assert.deepEqual(Object.keys(coords).sort(), dims.toSorted());
  assert.deepEqual([data.dtype, data.shape], [dtype, dims.map((dim) => coords[dim].length)]);
  for (const value of data.data) within(value, elements?.min, elements?.max, 'element');
}

function obeysDataset({ coords, dataVars }, options) {
  within(Object.keys(dataVars).length, options.minVars, options.maxVars, 'number of variables');
  for (const [name, array] of Object.entries(dataVars)) {
    assert.ok(!Object.hasOwn(coords, name));
    obeysArray(array, options);
    for (const dim of array.dims) assert.deepEqual(array.coords[dim], coords[dim]);
  }
}

const DIMS = ['x', '__proto__', 'constructor'];
const COORDS = { x: ['p', 'q'], ['__proto__']: [3, 1, 2], constructor: [] };
const dims = fc.shuffledSubarray(DIMS);
const variables = fc.tuple(dims, dims).map(([a, b]) => ({ toString: a, b }));
const data = { dtype: fc.constantFrom('int64', 'float16'), elements: fc.constant({ min: 1, max: 4 }) };
const sides = { ...data, minSide: upTo(3), maxSide: upTo(4) };
const labels = {
  ...sides,
  coordsElements: fc.constantFrom(fc.string(), fc.constantFrom('a', 'b', 7)),
  uniqueCoords: fc.boolean(),
};
const drawn = { ...labels, minDims: upTo(2), maxDims: upTo(3), names: fc.constant(fc.constantFrom('__proto__', '')) };

const hasDims = (array, wanted) => assert.deepEqual(array.dims, wanted);
const hasVariables = ({ dataVars }, wanted) =>
  assert.deepEqual(
    Object.entries(dataVars).map(([name, array]) => [name, array.dims]),
    Object.entries(wanted),
  );
const isSimple = ({ coords }) => Object.values(coords).forEach((list) => assert.deepEqual(list, range(list.length)));

const zeros = (names, coords) => {
  const shape = names.map((dim) => coords[dim].length);
  return { dims: names, coords, data: hostTensor(Array(shape.reduce((a, b) => a * b, 1)).fill(0), shape) };
};
const least = zeros(['x'], { x: [0, 1] });
const leastSet = { coords: least.coords, dataVars: { a: least } };

/** For each generator: its arguments, what its values obey, and one set of arguments with what they shrink toward. */
const FAMILIES = {
  dataArrays: [
    [some(drawn)],
    (value, options) => [obeysArray(value, options), obeysCoords(value.coords, options)],
    [{ minDims: 1, minSide: 2 }],
    least,
  ],
  fixedDataArrays: [
    [dims, some(labels)],
    (value, wanted, options) => [
      obeysArray(value, options),
      obeysCoords(value.coords, options),
      hasDims(value, wanted),
    ],
    [['x'], { minSide: 2 }],
    least,
  ],
  simpleDataArrays: [
    [dims, some(sides)],
    (value, wanted, options) => [
      obeysArray(value, options),
      obeysCoords(value.coords, options),
      hasDims(value, wanted),
      isSimple(value),
    ],
    [['x'], { minSide: 2 }],
    least,
  ],
  fixedCoordsDataArrays: [
    [dims, fc.constant(COORDS), some(data)],
    (value, wanted, coords, options) => [
      obeysArray(value, options),
      hasDims(value, wanted),
      wanted.forEach((dim) => assert.deepEqual(value.coords[dim], coords[dim])),
    ],
    [['x'], least.coords],
    least,
  ],
  datasets: [
    [some({ ...drawn, minVars: upTo(2), maxVars: upTo(4) })],
    (value, options) => [obeysDataset(value, options), obeysCoords(value.coords, options)],
    [{ minVars: 1, minDims: 1, minSide: 2 }],
    leastSet,
  ],
  fixedDatasets: [
    [variables, some(labels)],
    (value, wanted, options) => [
      obeysDataset(value, options),
      obeysCoords(value.coords, options),
      hasVariables(value, wanted),
    ],
    [{ a: ['x'] }, { minSide: 2 }],
    leastSet,
  ],
  simpleDatasets: [
    [variables, some(sides)],
    (value, wanted, options) => [
      obeysDataset(value, options),
      obeysCoords(value.coords, options),
      hasVariables(value, wanted),
      isSimple(value),
    ],
    [{ a: ['x'] }, { minSide: 2 }],
    leastSet,
  ],
  fixedCoordsDatasets: [
    [variables, fc.constant(COORDS), some(data)],
    (value, wanted, coords, options) => [
      obeysDataset(value, options),
      hasVariables(value, wanted),
      assert.deepEqual(value.coords, coords),
    ],
    [{ a: ['x'] }, least.coords],
    leastSet,
  ],
};

for (const name of Object.keys(labeled).filter((key) => !key.startsWith('to'))) {
  describe(name, () => {
    const [setups, obeys, args, target] = FAMILIES[name];

    it('obeys its constraints at every shrink step', () =>
      checkWhileShrinking(labeled[name], fc.tuple(...setups), obeys));

    it('shrinks toward its simplest value', async () => {
      for (const seed of seeds(5))
        assert.deepEqual((await shrunk(labeled[name](...args), () => true, { seed })).value, target);
    });
  });
}

describe('labeled values', () => {
  it('take coordinates by dimension, as labels, lists or one list', () => {
    const coords = {
      time: fc.date({ noInvalidDate: true }),
      x: fc.array(fc.nat(3), { minLength: 2, maxLength: 2 }),
      site: ['n', 's'],
    };
    for (const {
      coords: { time, x, site },
    } of many(fixedDataArrays(['time', 'x', 'site'], { coords, minSide: 1 }))) {
      assert.equal(new Set(time.map((date) => date.getTime())).size, time.length);
      assert.deepEqual([new Set(x).size, site], [2, ['n', 's']]);
    }
  });

  it('repeat labels only when asked to', () => {
    const repeats = (uniqueCoords) =>
      many(fixedDataArrays(['x'], { uniqueCoords })).some(({ coords: { x } }) => new Set(x).size < x.length);
    assert.deepEqual([repeats(true), repeats(false)], [false, true]);
  });

  it('take dtype and elements by variable, whatever it is named', () => {
    const options = { dtype: { ['__proto__']: 'int8', min: 'bool' }, elements: { min: { min: 1 } } };
    for (const { dataVars } of many(simpleDatasets({ ['__proto__']: ['x'], min: [], constructor: ['x'] }, options))) {
      assert.deepEqual(
        Object.values(dataVars).map(({ data }) => data.dtype),
        ['int8', 'bool', 'float32'],
      );
      assert.equal(dataVars.min.data.get(), 1);
    }
  });

  it('are mostly not empty, and often share a dimension', () => {
    const sets = many(datasets()).map(({ dataVars }) => Object.values(dataVars));
    assert.ok(sets.flat().filter(({ data }) => data.data.length === 0).length < sets.flat().length / 8);
    const shares = (arrays) =>
      new Set(arrays.flatMap(({ dims }) => dims)).size < arrays.flatMap(({ dims }) => dims).length;
    assert.ok(sets.filter(shares).length > 80);
  });

  it('shrink to the one variable and dimension that matter', async () => {
    const isBad = ({ dataVars }) =>
      Object.values(dataVars).some(({ dims, data }) => dims.length > 0 && data.data.some((value) => value > 5));
    for (const seed of seeds(5)) {
      const { coords, dataVars } = (await shrunk(datasets(), isBad, { seed })).value;
      assert.deepEqual([coords, [...dataVars.a.data.data], Object.keys(dataVars)], [{ x: [0] }, [6], ['a']]);
    }
  });

  it('are placed on a backend, and survive being saved', async () => {
    const set = fixedDatasets({ ['__proto__']: ['time'] }, { coords: { time: fc.date({ noInvalidDate: true }) } });
    const body = ({ set }) => Object.values(set.dataVars)[0].data instanceof tf.Tensor;
    await given({ set }, body, { ...SEEDED, runs: 10, on: tfjs('cpu') })();
    for (const value of [...many(set), ...many(dataArrays({ dtype: dtypes(), maxDims: 2 }))]) {
      assert.deepEqual(decodeValues(JSON.parse(JSON.stringify(encodeValues(value)))), value);
    }
  });

  it('name the two constraints that clash', () => {
    for (const [build, message] of [
      [() => fixedDatasets({ x: ['x'] }), /variable 'x' clashes with the dimension 'x'/],
      [() => fixedCoordsDatasets({ a: [] }, { a: [1] }), /variable 'a' clashes with the dimension 'a'/],
      [() => fixedCoordsDatasets({ a: ['constructor'] }, {}), /dimension 'constructor' is not in coords/],
      [() => fixedDataArrays(['x', 'x']), /'x' twice/],
      [() => fixedDataArrays(['time'], { coords: { tim: [1] } }), /Did you mean 'time'/],
      [() => fixedDatasets({ a: [] }, { dtype: { b: 'int8' } }), /unknown name in dtype: 'b'/],
      [() => fixedDatasets({ __proto__: ['x'] }), /\['__proto__'\]/],
      [() => dataArrays({ coordsElements: fc.boolean(), minSide: 3 }), /only 2 distinct labels.*minSide \(3\)/],
      [() => fixedDataArrays(['x'], { coords: { x: fc.constant([1, 1]) } }), /clashes with uniqueCoords/],
      [() => dataArrays({ coordsElements: fc.constant({}) }), /a label is/],
      [() => dataArrays({ maxSide: 100 }), /maxSide \(100\) and maxDims \(5\)/],
      [() => datasets({ minVars: 3, maxVars: 2 }), /minVars \(3\) is above maxVars \(2\)/],
      [() => toDict({ dims: [], coords: {}, data: 1 }), /on the host/],
    ]) {
      assert.throws(build, message);
    }
  });
});

describe("xarray's dictionary form", () => {
  const coords = { x: ['p', 'q'], y: [5n] };
  const array = { dims: ['x', 'y'], coords, data: hostTensor([NaN, -0], [2, 1]) };
  const coordsDict = { x: { dims: ['x'], data: ['p', 'q'], attrs: {} }, y: { dims: ['y'], data: [5n], attrs: {} } };

  it('nests the values', () => {
    const variable = { dims: ['x', 'y'], data: [[NaN], [-0]], attrs: {}, dtype: 'float32' };
    assert.deepEqual(toDict(array), { ...variable, coords: coordsDict });
    assert.deepEqual(toDict({ coords, dataVars: { a: array } }), {
      dims: { x: 2, y: 1 },
      coords: coordsDict,
      data_vars: { a: variable },
      attrs: {},
    });
  });

  it('keeps the dimensions that nested lists cannot spell', () => {
    const empty = zeros(['e', 'x', 'f'], { e: [], x: [1, 2], f: [] });
    const { a } = toDict({ coords: empty.coords, dataVars: { a: empty } }).data_vars;
    assert.deepEqual([a.dims, a.data, a.attrs], [['x', 'e'], [[], []], { dims: ['e', 'x', 'f'] }]);
  });

  it('is written as Python reads it', () => {
    assert.match(toJson(array), /"y":\{"dims":\["y"\],"data":\[5\],.*"data":\[\[NaN\],\[-0\.0\]\]/);
  });
});

describe('labels from an arbitrary', () => {
  it('can use up every value that it has, with no case discarded', async () => {
    const array = fixedDataArrays(['x'], { coordsElements: fc.nat(199), minSide: 200 });
    const body = ({ array }) =>
      assert.deepEqual(
        array.coords.x.toSorted((a, b) => a - b),
        range(200),
      );
    assert.equal((await given({ array }, body, { ...SEEDED, runs: 10 })()).discarded, 0);
  });
});
