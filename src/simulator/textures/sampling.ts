// `textureSampleLevel` and `textureGather`: which texels a sampler picks for a point, and how it weighs them.
import type { Lean, ReadTexel, SamplePoint, Texel, TextureBinding } from '../bindings.js';
import { clamp, roundLeaning } from './channels.js';
import type { TextureFormat } from './formats.js';

/** What sampling needs of a view. */
export interface Sampled extends Pick<TextureBinding, 'levels' | 'layers' | 'sizeAt' | 'locate'> {
  readonly format: TextureFormat;
  /** How many coordinates a point has. */
  readonly axes: number;
}

/** GPUs hold a place between two texels, or two levels, in 8 bits. */
const WEIGHT_STEPS = 256;
const DEFAULT_LOD_MAX = 32;
const ADDRESS_MODES = ['addressModeU', 'addressModeV', 'addressModeW'] as const;

const coarsen = (place: number, lean: number) =>
  lean === 0 ? place : roundLeaning(place * WEIGHT_STEPS, lean) / WEIGHT_STEPS;

function address(index: number, side: number, mode: GPUAddressMode | undefined): number {
  if (mode !== 'repeat' && mode !== 'mirror-repeat') return clamp(index, 0, side - 1);
  const period = mode === 'repeat' ? side : 2 * side;
  const within = ((index % period) + period) % period;
  return within < side ? within : period - 1 - within;
}

/** Along each axis, the two texels around a point and the weight of the second. Reused, since sampling is hot. */
const lower = new Int32Array(3);
const upper = new Int32Array(3);
const fractions = new Float64Array(3);
const texel: Texel = new Float64Array(4);

function findNeighbours(
  view: Sampled,
  sampler: GPUSamplerDescriptor,
  point: SamplePoint,
  level: number,
  linear: boolean,
  lean: Lean,
): void {
  const size = view.sizeAt(level);
  for (let axis = 0; axis < 3; axis++) {
    lower[axis] = upper[axis] = fractions[axis] = 0;
    if (axis >= view.axes) continue;
    const scaled = point.coordinates[axis]! * size[axis]! + point.offset[axis]! - (linear ? 0.5 : 0);
    const place = coarsen(clamp(scaled, -Number.MAX_SAFE_INTEGER, Number.MAX_SAFE_INTEGER), lean());
    const first = Math.floor(place);
    const mode = sampler[ADDRESS_MODES[axis]!];
    lower[axis] = address(first, size[axis]!, mode);
    upper[axis] = address(first + 1, size[axis]!, mode);
    if (linear) fractions[axis] = place - first;
  }
}

/** Adds the neighbours' texels to `out`, and gives their number. One with no weight is not read. */
function addNeighbours(view: Sampled, layer: number, level: number, share: number, read: ReadTexel, out: Texel) {
  let count = 0;
  for (let corner = 0; corner < 1 << view.axes; corner++) {
    let weight = share;
    for (let axis = 0; axis < view.axes; axis++)
      weight *= corner & (1 << axis) ? fractions[axis]! : 1 - fractions[axis]!;
    if (weight === 0) continue;
    const x = (corner & 1 ? upper : lower)[0]!;
    const y = (corner & 2 ? upper : lower)[1]!;
    const z = (corner & 4 ? upper : lower)[2]!;
    read(view.locate(x, y, z, layer, level), texel);
    for (let channel = 0; channel < 4; channel++) out[channel]! += weight * texel[channel]!;
    count++;
  }
  return count;
}

export function sample(
  view: Sampled,
  sampler: GPUSamplerDescriptor,
  point: SamplePoint,
  read: ReadTexel,
  lean: Lean,
  out: Texel,
): void {
  const detail = coarsen(clamp(point.level, sampler.lodMinClamp ?? 0, sampler.lodMaxClamp ?? DEFAULT_LOD_MAX), lean());
  const linear = (detail > 0 ? sampler.minFilter : sampler.magFilter) === 'linear';
  const place = Math.min(sampler.mipmapFilter === 'linear' ? detail : Math.ceil(detail + 0.5) - 1, view.levels - 1);
  const layer = clamp(point.layer, 0, view.layers - 1);
  let blended = 0;
  // Negative zero is the one start that leaves every single texel as it is.
  out.fill(-0);
  for (let level = Math.floor(place); level <= Math.ceil(place); level++) {
    findNeighbours(view, sampler, point, level, linear, lean);
    blended += addNeighbours(view, layer, level, 1 - Math.abs(place - level), read, out);
  }
  if (blended === 1) return;
  // A GPU may blend with no more precision than the format has.
  for (let channel = 0; channel < 4; channel++) {
    const by = lean();
    if (by !== 0) out[channel]! += by * view.format.stepAt(out[channel]!, channel);
  }
}

const noLean = () => 0;

export function gather(
  view: Sampled,
  sampler: GPUSamplerDescriptor,
  point: SamplePoint,
  channel: number,
  read: ReadTexel,
  out: Texel,
): void {
  const layer = clamp(point.layer, 0, view.layers - 1);
  findNeighbours(view, sampler, point, 0, true, noLean);
  // WGSL's order goes round the square: (low u, high v), (high u, high v), (high u, low v), (low u, low v).
  for (let corner = 0; corner < 4; corner++) {
    const x = (corner === 1 || corner === 2 ? upper : lower)[0]!;
    const y = (corner < 2 ? upper : lower)[1]!;
    read(view.locate(x, y, 0, layer, 0), texel);
    out[corner] = texel[channel]!;
  }
}
