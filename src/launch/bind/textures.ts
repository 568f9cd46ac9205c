// The shape and the format of a texture, as far as its shaders tell them.
import { formatNamed, type TextureFormat } from '../../simulator/textures/formats.js';
import { showType, type TextureType } from '../../wgsl/types.js';
import type { SetupErrors } from './errors.js';

/** The names of the sizes of each kind of texture, outermost first, and WebGPU's default limits on them. */
export const TEXTURE_SIDES = {
  '1d': { w: 8192 },
  '2d': { h: 8192, w: 8192 },
  '2d-array': { layers: 256, h: 8192, w: 8192 },
  '3d': { d: 2048, h: 2048, w: 2048 },
} as const;

export const rankOf = ({ dimension }: TextureType) => Object.keys(TEXTURE_SIDES[dimension]).length;

/** A texture as all its passes see it. */
export interface TextureUse {
  readonly name: string;
  readonly type: TextureType;
  /** That of a storage texture that it is bound to. */
  readonly storageFormat: string | undefined;
  readonly sampled: boolean;
}

/** The shader's own format, or else the narrowest of a `kind`, such as `32float`, that has so many channels. */
export const formatOfKind = ({ storageFormat }: TextureUse, channels: number, kind: string) =>
  formatNamed(storageFormat ?? `${['r', 'rg'][channels - 1] ?? 'rgba'}${kind}`);

/** Every adapter can sample 16-bit floats, but few can sample 32-bit ones. */
export function formatFor(
  use: TextureUse,
  channels: number,
  given: TextureFormat | undefined,
  errors: Pick<SetupErrors, 'refusal'>,
): TextureFormat {
  const { name, type, storageFormat, sampled } = use;
  const kind = { u32: '32uint', i32: '32sint' }[type.scalar as string] ?? (sampled ? '16float' : '32float');
  const format = given ?? formatOfKind(use, channels, kind);
  if (format && format.scalar === type.scalar && format.name === (storageFormat ?? format.name)) return format;
  throw errors.refusal(`${name} is a ${showType(type)}, and cannot have the format ${format?.name ?? storageFormat}.`);
}
