// Lays an argument over a texture: `(h,w)` for one channel and `(h,w,4)` for four, and likewise in one or three dimensions.
import { formatFor, TEXTURE_SIDES, type TextureUse } from '../../launch/bind/textures.js';
import { TexelCells } from '../../launch/layout/cells.js';
import { dtypeOf } from '../../launch/layout/leaves.js';
import type { TextureFormat } from '../../simulator/textures/formats.js';
import type { Dimension } from '../../tensor/gufunc/signature.js';
import { showType } from '../../wgsl/types.js';
import type { Target } from '../spec-tensors.js';
import { refusal } from '../user-code.js';
import { type Argument, showCore } from './argument.js';

export function textureArgument(
  use: TextureUse,
  target: Target,
  core: readonly Dimension[],
  isOutput: boolean,
): Argument {
  const { name, type } = use;
  const sides = Object.keys(TEXTURE_SIDES[type.dimension]).map((side) => ({ name: side }));
  const channels = core.length === sides.length ? 1 : core.length === sides.length + 1 ? core.at(-1)?.size : undefined;
  const format = formatFor(use, channels ?? 4, target.format, { refusal });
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
    room: { perElement: 1, count: undefined, nesting: [], maxSides: Object.values(TEXTURE_SIDES[type.dimension]) },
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
