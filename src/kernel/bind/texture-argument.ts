// Lays an argument over a texture: `(h,w)` for one channel and `(h,w,4)` for four, and likewise in one or three dimensions.
import { TexelCells } from '../../launch/layout/cells.js';
import { dtypeOf } from '../../launch/layout/leaves.js';
import { formatNamed, type TextureFormat } from '../../simulator/textures/formats.js';
import type { Dimension } from '../../tensor/gufunc/signature.js';
import { showType, type TextureType } from '../../wgsl/types.js';
import type { Target } from '../spec-tensors.js';
import { refusal } from '../user-code.js';
import { type Argument, showCore } from './argument.js';

/** The names of the sides of each kind of texture, outermost first, and WebGPU's default limits on them. */
const SIDES = {
  '1d': { w: 8192 },
  '2d': { h: 8192, w: 8192 },
  '2d-array': { layers: 256, h: 8192, w: 8192 },
  '3d': { d: 2048, h: 2048, w: 2048 },
} as const;

export const rankOf = ({ dimension }: TextureType) => Object.keys(SIDES[dimension]).length;

/** A texture as all its passes see it. */
export interface TextureUse {
  readonly name: string;
  readonly type: TextureType;
  /** That of a storage texture that it is bound to. */
  readonly storageFormat: string | undefined;
  readonly sampled: boolean;
}

/** Every adapter can sample 16-bit floats, but few can sample 32-bit ones. */
export function formatFor(
  { name, type, storageFormat, sampled }: TextureUse,
  channels: number,
  given?: TextureFormat,
): TextureFormat {
  const kind = { u32: '32uint', i32: '32sint' }[type.scalar as string] ?? (sampled ? '16float' : '32float');
  const format = given ?? formatNamed(storageFormat ?? `${['r', 'rg'][channels - 1] ?? 'rgba'}${kind}`);
  if (format && format.scalar === type.scalar && format.name === (storageFormat ?? format.name)) return format;
  throw refusal(`${name} is a ${showType(type)}, and cannot have the format ${format?.name ?? storageFormat}.`);
}

export function textureArgument(
  use: TextureUse,
  target: Target,
  core: readonly Dimension[],
  isOutput: boolean,
): Argument {
  const { name, type } = use;
  const sides = Object.keys(SIDES[type.dimension]).map((side) => ({ name: side }));
  const channels = core.length === sides.length ? 1 : core.length === sides.length + 1 ? core.at(-1)?.size : undefined;
  const format = formatFor(use, channels ?? 4, target.format);
  // An output that says nothing of channels would have all but the first left unchecked.
  const unchecked = isOutput && core.length === sides.length && format.channels > 1;
  if (!channels || channels > format.channels || unchecked) {
    const meant = showCore(format.channels > 1 ? [...sides, { name: String(format.channels) }] : sides);
    throw refusal(
      `${name} is a ${showType(type)}, so the signature should give it sides like ${meant}, and not ${showCore(core)}.`,
    );
  }
  if (target.offset || target.path.length > 1)
    throw refusal(`${name} is a texture, which has no members and takes no offset.`);
  const dtype = dtypeOf(type.scalar);
  const cellsAt = (size: number) => new TexelCells(format, dtype, channels, size);
  return {
    name,
    core,
    target,
    parts: [{ path: [], name, dtype, atomic: false, repeated: true, inner: [], cellsAt }],
    room: { perElement: 1, count: undefined, nesting: [], maxSides: Object.values(SIDES[type.dimension]) },
    claims: [],
    texture: { format, dimension: type.dimension },
  };
}

/** The least and the greatest value that a format holds. */
export function rangeOf(format: TextureFormat): { min: number; max: number } {
  const held = (value: number) => {
    const bytes = new DataView(new ArrayBuffer(format.texelBytes));
    const texel = new Float64Array(4).fill(value);
    format.encode(bytes, 0, texel);
    format.decode(bytes, 0, texel);
    return texel[0] ?? value;
  };
  return { min: held(-Infinity), max: held(Infinity) };
}
