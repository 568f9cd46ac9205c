import { allocate, toScalar } from '../../tensor/dtype.js';
import { type HostTensor, isHostTensor, wrap } from '../../tensor/host-tensor.js';
import { dot, sizeOf, unravel } from '../../tensor/shape.js';
import { argumentsOf, type Layout, makeCall, own, present, type StencilInputs, tightLayout } from '../call.js';
import type { FieldInfo, Program, StencilDType } from '../ir/ir.js';
import type { Engine } from '../targets/target.js';
import type { Variant } from './variants.js';

type Tensor = HostTensor<StencilDType>;

/** Leaves what the dtype cannot hold for the check of the call to refuse. */
function converted(tensor: Tensor, dtype: StencilDType): Tensor {
  if (!isHostTensor(tensor) || tensor.dtype === dtype) return tensor;
  const values = Array.from(tensor.data, (value) => toScalar(dtype, value));
  if (values.includes(undefined)) return tensor;
  const data = allocate(dtype, values.length);
  data.set(values.map(Number));
  return wrap(dtype, tensor.shape, data);
}

function cropped(field: FieldInfo, tensor: Tensor, from: Layout, to: Layout): Tensor {
  const [data, width] = [allocate(field.dtype, to.length), sizeOf(field.dataDims)];
  for (let n = 0; n < to.length; n += width) {
    const at = from.start - dot(to.origin, from.strides) + dot(unravel(n / width, to.sides), from.strides);
    data.set(tensor.data.subarray(at, at + width), n);
  }
  return wrap(field.dtype, [...present(field.axes, to.sides), ...field.dataDims], data);
}

/**
 * An explicit example serves all of a suite's tests, so it takes on the dtypes of each, and loses the padding that a
 * shader cannot know of.
 */
export function fitted(
  variant: Variant,
  program: Program,
  inputs: StencilInputs,
  needsTight?: Engine['needsTight'],
): StencilInputs {
  const fields = argumentsOf(program);
  const tensors = new Map(fields.map(({ name, dtype }) => [name, converted(own(inputs.fields, name)!, dtype)]));
  const typed = { ...inputs, fields: Object.fromEntries(tensors) };
  if (!needsTight) return typed;
  const { domain, layouts } = makeCall(program, typed);
  const origins = new Map(Object.entries(inputs.origin));
  for (const [n, field] of fields.entries()) {
    const tight = tightLayout({ ...field, halo: variant.declaredHalo(field.name) }, domain);
    if (layouts[n]!.length === tight.length || !needsTight(program, field.name)) continue;
    tensors.set(field.name, cropped(field, tensors.get(field.name)!, layouts[n]!, tight));
    origins.set(field.name, present(field.axes, tight.origin));
  }
  return { ...inputs, fields: Object.fromEntries(tensors), origin: Object.fromEntries(origins) };
}
