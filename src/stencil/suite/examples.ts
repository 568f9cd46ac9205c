// Fits a user's explicit examples to each of a suite's tests.
import { allocate, type Entries } from '../../tensor/dtype.js';
import { type HostTensor, isHostTensor, wrap } from '../../tensor/host-tensor.js';
import { dot, sizeOf, unravel } from '../../tensor/shape.js';
import { argumentsOf, type Layout, makeCall, own, present, type StencilInputs, tightLayout } from '../call.js';
import type { StencilDType } from '../ir/dtypes.js';
import type { FieldInfo, Program } from '../ir/ir.js';
import { itemAt } from '../../core/present.js';
import type { Engine } from '../targets/target.js';
import { tensorOf } from './values.js';
import type { Variant } from './variants.js';

type Tensor = HostTensor<StencilDType>;

/** Leaves what the dtype cannot hold for the check of the call to refuse. */
function converted(tensor: Tensor, dtype: StencilDType): Tensor {
  if (!isHostTensor(tensor) || tensor.dtype === dtype) return tensor;
  const result = tensorOf(tensor.data, dtype, tensor.shape);
  return 'unfit' in result ? tensor : result;
}

function cropped(field: FieldInfo, tensor: Tensor, from: Layout, to: Layout): Tensor {
  const data = allocate(field.dtype, to.length);
  const entries: Entries = data;
  const width = sizeOf(field.dataDims);
  for (let n = 0; n < to.length; n++) {
    const cell =
      from.start - dot(to.origin, from.strides) + dot(unravel(Math.floor(n / width), to.sides), from.strides);
    // With a negative origin, the example lacks some cells that are never touched.
    const value = tensor.data[cell + (n % width)];
    if (value !== undefined) entries[n] = value;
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
  const tensors = new Map(
    fields.map(({ name, dtype }) => [name, converted(own(inputs.fields, name) as Tensor, dtype)]),
  );
  const typed = { ...inputs, fields: Object.fromEntries(tensors) };
  if (!needsTight) return typed;
  const { domain, layouts, tensors: given } = makeCall(program, typed);
  const origins = new Map(Object.entries(inputs.origin));
  for (const [n, field] of fields.entries()) {
    const tight = tightLayout({ ...field, halo: variant.declaredHalo(field.name) }, domain);
    const layout = itemAt(layouts, n);
    if ((layout.length === tight.length && layout.start === tight.start) || !needsTight(program, field.name)) continue;
    tensors.set(field.name, cropped(field, itemAt(given, n), layout, tight));
    origins.set(field.name, present(field.axes, tight.origin));
  }
  return { ...inputs, fields: Object.fromEntries(tensors), origin: Object.fromEntries(origins) };
}
