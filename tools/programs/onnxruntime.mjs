// Runs one-node models on ONNX Runtime's WebGPU provider, and holds each to its CPU provider.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import proto from 'onnx-proto';
import * as ort from 'onnxruntime-web/webgpu';
import { assertClose, runChecks, values } from './support.mjs';

const { ModelProto, AttributeProto, TensorProto } = proto.onnx;
const { FLOAT, INT64, BOOL } = TensorProto.DataType;

const wasm = createRequire(import.meta.url).resolve('onnxruntime-web/ort-wasm-simd-threaded.asyncify.wasm');
Object.assign(ort.env.wasm, { wasmBinary: readFileSync(wasm), numThreads: 1 });

let seed = 0;
const floats = (dims, low, high) => ({
  dims,
  data: values(
    dims.reduce((a, b) => a * b, 1),
    low,
    high,
    ++seed,
  ),
});
const positive = (dims) => floats(dims, 0.5, 2);
/** An input that is part of the model, as shapes and axes are. */
const fixed = (...list) => ({ dims: [list.length], dataType: INT64, int64Data: list });
const matrix = () => floats([5, 13]);
const image = () => floats([1, 3, 9, 10]);

/** For each operator: its inputs, its attributes, and the type of its output. */
const OPERATORS = {
  Add: [[floats([3, 1, 7]), floats([5, 7])]],
  Sub: [[matrix(), matrix()]],
  Mul: [[matrix(), floats([13])]],
  Div: [[matrix(), positive([5, 13])]],
  Pow: [[positive([5, 13]), matrix()]],
  Greater: [[matrix(), matrix()], {}, BOOL],
  Relu: [[matrix()]],
  LeakyRelu: [[matrix()], { alpha: 0.1 }],
  Sigmoid: [[matrix()]],
  Tanh: [[matrix()]],
  Erf: [[matrix()]],
  Gelu: [[matrix()]],
  Exp: [[matrix()]],
  Log: [[positive([4, 12])]],
  Sqrt: [[positive([5, 13])]],
  Sin: [[matrix()]],
  Floor: [[matrix()]],
  MatMul: [[floats([2, 17, 33]), floats([33, 19])]],
  Gemm: [[floats([9, 20]), floats([12, 20]), floats([12])], { transB: 1, alpha: 0.5 }],
  Einsum: [[floats([4, 6]), floats([6, 5])], { equation: 'ij,jk->ki' }],
  Conv: [[image(), floats([4, 3, 3, 3]), floats([4])], { pads: [1, 1, 1, 1] }],
  ConvTranspose: [[image(), floats([3, 2, 3, 3])], { strides: [2, 2] }],
  MaxPool: [[image()], { kernel_shape: [3, 3], strides: [2, 2] }],
  AveragePool: [[image()], { kernel_shape: [2, 3] }],
  GlobalAveragePool: [[image()]],
  Softmax: [[floats([3, 70])]],
  LayerNormalization: [[floats([3, 70]), floats([70]), floats([70])]],
  InstanceNormalization: [[image(), floats([3]), floats([3])]],
  BatchNormalization: [[image(), floats([3]), floats([3]), floats([3]), positive([3])]],
  ReduceSum: [[floats([3, 300]), fixed(1)]],
  ReduceMean: [[image(), fixed(1, 3)]],
  ReduceMax: [[matrix(), fixed(0)]],
  CumSum: [[matrix(), { ...fixed(1), dims: [] }]],
  Transpose: [[floats([19, 21])]],
  Concat: [[matrix(), floats([5, 3])], { axis: 1 }],
  Slice: [[image(), fixed(1, 2), fixed(7, 10), fixed(2, 3), fixed(2, 3)]],
  Gather: [[matrix(), fixed(4, 0, -1)]],
  Pad: [[matrix(), fixed(1, 2, 0, 3)], { mode: 'reflect' }],
  Tile: [[matrix(), fixed(2, 3)]],
  Expand: [[floats([5, 1]), fixed(2, 5, 6)]],
};

function attributeOf([name, value]) {
  const { INT, INTS, STRING, FLOAT } = AttributeProto.AttributeType;
  if (Array.isArray(value)) return { name, type: INTS, ints: value };
  if (typeof value === 'string') return { name, type: STRING, s: Buffer.from(value) };
  return Number.isInteger(value) ? { name, type: INT, i: value } : { name, type: FLOAT, f: value };
}

function modelOf(opType, inputs, attributes, outputType) {
  const typeOf = (elemType, dims) => ({
    tensorType: { elemType, shape: dims && { dim: dims.map((dimValue) => ({ dimValue })) } },
  });
  const graph = {
    name: opType,
    node: [
      {
        opType,
        input: inputs.map(({ name }) => name),
        output: ['y'],
        attribute: Object.entries(attributes).map(attributeOf),
      },
    ],
    input: inputs.filter(({ data }) => data).map(({ name, dims }) => ({ name, type: typeOf(FLOAT, dims) })),
    initializer: inputs.filter(({ data }) => !data),
    output: [{ name: 'y', type: typeOf(outputType) }],
  };
  return ModelProto.encode({ irVersion: 9, opsetImport: [{ version: 20 }], graph }).finish();
}

async function check(opType) {
  const [unnamed, attributes = {}, outputType = FLOAT] = OPERATORS[opType];
  const inputs = unnamed.map((input, i) => ({ ...input, name: `x${i}` }));
  const model = modelOf(opType, inputs, attributes, outputType);
  const given = inputs.filter(({ data }) => data).map(({ name, data, dims }) => [name, new ort.Tensor(data, dims)]);
  const runOn = async (provider) => {
    const session = await ort.InferenceSession.create(model, { executionProviders: [provider] });
    return (await session.run(Object.fromEntries(given))).y.data;
  };
  assertClose(opType, await runOn('webgpu'), await runOn('wasm'));
}

await runChecks('onnxruntime-web', Object.fromEntries(Object.keys(OPERATORS).map((name) => [name, check])));
process.exit();
