// How a field's numbers lie in the type that a hand-written shader gives its binding: an array of scalars, of vectors
// or matrices with their padding, one member of an array of structs, or a texture.
import { show } from '../../../core/options.js';
import { formatOfKind, type TextureUse } from '../../../launch/bind/textures.js';
import { BufferCells, type Cells, type KernelDType, TexelCells, widthOf } from '../../../launch/layout/cells.js';
import { isPadding, type Leaf, leavesOf, offsetsOf } from '../../../launch/layout/leaves.js';
import type { TextureFormat } from '../../../simulator/textures/formats.js';
import { sizeOf } from '../../../tensor/shape.js';
import type { Variable } from '../../../wgsl/ir.js';
import { showType } from '../../../wgsl/types.js';
import { isSmall } from '../../ir/dtypes.js';
import type { FieldInfo } from '../../ir/ir.js';
import { denseCells } from '../../targets/wgsl/memory.js';

/** Makes the error for a problem with the implementation. */
export type Refuse = (problem: string) => Error;

/** The members of a buffer's type that hold data. */
export function dataLeaves({ type }: Variable): Leaf[] {
  const leaves = leavesOf(type);
  const meaningful = leaves.filter(({ path }) => !isPadding(path.at(-1) ?? ''));
  return meaningful.length > 0 ? meaningful : leaves;
}

/** A bool takes a word. Small integers and float16 may be packed into words. */
function canHold(leaf: Leaf, dtype: KernelDType): boolean {
  const isPacked = isSmall(dtype) || dtype === 'float16';
  if (isPacked && (leaf.dtype === 'uint32' || leaf.dtype === 'int32')) return true;
  return leaf.dtype === (dtype === 'bool' ? 'uint32' : dtype);
}

/** The cells of a field in some leaves of a buffer's type, and the bytes that they need. */
export function bufferLayout(
  variable: Variable,
  leaves: readonly Leaf[],
  { name, dataDims, ...field }: FieldInfo,
  length: number,
  refuse: Refuse,
): { cells: Cells; bytes: number } {
  const dtype = field.dtype as KernelDType;
  const width = widthOf(dtype);
  const isAlone = leaves.length === dataLeaves(variable).length;
  const dense = { cells: denseCells(dtype, length), bytes: width * length };
  const misfit = leaves.find((leaf) => !leaf.atomic && !canHold(leaf, dtype));
  if (misfit) {
    // A shader that takes the bits as vectors or structs of another type means to.
    if (isAlone && (misfit.path.length > 0 || misfit.levels.length > 1)) return dense;
    const binding = [variable.name, ...misfit.path].join('.');
    throw refuse(`the binding ${binding} holds ${misfit.dtype}, but the field is ${dtype}. Change one of them.`);
  }
  const array = leaves[0]?.levels[0];
  if (!array || leaves.some(({ levels }) => levels[0] !== array)) return dense;

  const starts = leaves.flatMap((leaf) => offsetsOf(leaf, leaf.levels.slice(1)).map((start) => ({ start, leaf })));
  const lanes = starts
    .flatMap(({ start, leaf }) => Array.from({ length: leaf.width / width }, (_, piece) => start + piece * width))
    .sort((a, b) => a - b);
  const cellSizes = [1, ...dataDims.map((_, from) => sizeOf(dataDims.slice(from)))];
  const room = array.stride / width;
  // Data dimensions may also count the padding, as [4] does for a vec3f.
  if (isAlone && lanes.length < room && cellSizes.includes(room)) return dense;
  if (lanes.length === room || cellSizes.includes(lanes.length)) {
    const cells = new BufferCells({ dtype, lanes, stride: array.stride }, length);
    return { cells, bytes: array.offset + Math.ceil(length / lanes.length) * array.stride };
  }
  throw refuse(
    `each element of ${variable.name} holds ${lanes.length} numbers for the field ${show(name)}, whose dataDims are ${show(dataDims)}. ` +
      `Give it dataDims: [${lanes.length}], or change the binding's type.`,
  );
}

const FORMAT_KINDS: Record<KernelDType, string> = {
  ...{ float32: '32float', float16: '16float', int32: '32sint', uint32: '32uint', bool: '32uint' },
  ...{ int16: '16sint', uint16: '16uint', int8: '8sint', uint8: '8uint' },
};

/** The format of a field's texture. It must hold the field's dtype exactly. */
export function textureFormat(use: TextureUse, field: FieldInfo, refuse: Refuse): TextureFormat {
  const { name, type } = use;
  const channels = sizeOf(field.dataDims);
  const kind = FORMAT_KINDS[field.dtype as KernelDType];
  const format = formatOfKind(use, channels, kind);
  if (format?.name.endsWith(kind) && format.scalar === type.scalar && channels <= format.channels) return format;
  throw refuse(
    `${name} is a ${showType(type)}, which cannot hold the field ${show(field.name)} exactly: that is ${field.dtype}, with ` +
      `${channels} numbers in a cell. It needs a format that ends in ${kind}, with a channel for each number.`,
  );
}

export const texelCells = (format: TextureFormat, { dtype, dataDims }: FieldInfo, length: number): Cells =>
  new TexelCells(format, dtype as KernelDType, sizeOf(dataDims), length);
