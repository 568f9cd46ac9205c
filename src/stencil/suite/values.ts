// Draws the values of one field or parameter.
import type { Arbitrary } from 'fast-check';
import { CheckError } from '../../core/errors.js';
import { show } from '../../core/options.js';
import { isArbitrary, type Source } from '../../core/source.js';
import { allocate, type Entries, toScalar } from '../../tensor/dtype.js';
import type { Elements } from '../../tensor/elements.js';
import { type HostTensor, isHostTensor, wrap } from '../../tensor/host-tensor.js';
import { TensorMaker } from '../../tensor/recipe/draw.js';
import { sameShape, showShape, sizeOf } from '../../tensor/shape.js';
import { FORMATS, isBig, isFloat, type StencilDType } from '../ir/dtypes.js';
import { itemAt } from '../../core/present.js';
import { type FieldSymbol, type ParameterSymbol, rangeOf, type ValuesContext } from '../symbols.js';

type Tensor = HostTensor<StencilDType>;

function makerFor(where: string, name: string, dtype: StencilDType, symbol: FieldSymbol | ParameterSymbol) {
  const [min, max] = rangeOf(symbol, dtype);
  const subject = `${where}: inRange of ${show(name)}`;
  if (isBig(dtype) && Math.max(-min, max) > Number.MAX_SAFE_INTEGER) {
    throw new RangeError(`${subject} goes past 2^53, where the reference cannot follow a 64-bit integer. Narrow it.`);
  }
  // A range of one value means that value, as the dtype holds it.
  const only = min === max && isFloat(dtype) ? FORMATS[dtype].round(min) : undefined;
  return new TensorMaker(subject, dtype, { min: only ?? min, max: only ?? max });
}

/** Some values as a tensor of a dtype, or the first of them that the dtype cannot hold. */
export function tensorOf(
  values: ArrayLike<unknown>,
  dtype: StencilDType,
  shape: readonly number[],
): Tensor | { unfit: unknown } {
  const data = allocate(dtype, values.length);
  const entries: Entries = data;
  for (let n = 0; n < values.length; n++) {
    const value = toScalar(dtype, isFloat(dtype) && typeof values[n] === 'bigint' ? Number(values[n]) : values[n]);
    if (value === undefined) return { unfit: values[n] };
    entries[n] = value;
  }
  return wrap(dtype, shape, data);
}

/** What a user's generator gave, as a tensor of the field's shape and dtype. */
function checkGenerated(subject: string, value: unknown, shape: number[], dtype: StencilDType): Tensor {
  const isList = Array.isArray(value) || ArrayBuffer.isView(value);
  const cells = isHostTensor(value) ? value.data : isList ? (value as ArrayLike<unknown>) : undefined;
  if (cells?.length !== sizeOf(shape) || (isHostTensor(value) && !sameShape(value.shape, shape))) {
    const got = isHostTensor(value)
      ? `a tensor of ${showShape(value.shape)}`
      : cells
        ? `${cells.length} values`
        : show(value);
    throw new CheckError(
      `${subject} must generate a tensor of the shape that it is given, ${showShape(shape)}, or a flat list of its ${sizeOf(shape)} values, but gave ${got}.`,
    );
  }
  const tensor = tensorOf(cells, dtype, shape);
  if (!('unfit' in tensor)) return tensor;
  throw new CheckError(
    `${subject} generated ${show(tensor.unfit)}, which ${dtype} cannot hold. Change it, or the dtype.`,
  );
}

export type FieldDrawer = (source: Source, shape: number[], context: Omit<ValuesContext, 'dtype'>) => Tensor;

export function fieldDrawer(where: string, name: string, dtype: StencilDType, symbol: FieldSymbol): FieldDrawer {
  const { values } = symbol;
  const subject = `${where}: values of ${show(name)}`;
  if (typeof values !== 'function') {
    const maker = values ? new TensorMaker(subject, dtype, values as Elements) : makerFor(where, name, dtype, symbol);
    return (source, shape) => maker.draw(source, shape);
  }
  return (source, shape, context) => {
    const arbitrary: Arbitrary<unknown> = values([...shape], { ...context, dtype });
    if (isArbitrary(arbitrary)) return checkGenerated(subject, source.draw(arbitrary), shape, dtype);
    throw new CheckError(
      `${subject} must return an arbitrary, but returned ${show(arbitrary)}. Wrap a value in fc.constant().`,
    );
  };
}

export function parameterDrawer(where: string, name: string, dtype: StencilDType, symbol: ParameterSymbol) {
  const { oneOf } = symbol;
  if (!oneOf) {
    const maker = makerFor(where, name, dtype, symbol);
    return (source: Source) => Number(itemAt<number | bigint>(maker.draw(source, []).data, 0));
  }
  const unfit = oneOf.find((value) => toScalar(dtype, value) === undefined);
  if (unfit === undefined) return (source: Source) => source.pick(oneOf);
  throw new RangeError(
    `${where}: ${dtype} cannot hold ${unfit}, a value of ${show(name)}. Put it in another dtype group.`,
  );
}
