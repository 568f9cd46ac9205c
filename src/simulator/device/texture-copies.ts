// Copies to and from textures, which go row by row.
import type { Memory } from '../memory.js';
import { extentOf, type Texture } from '../textures/texture.js';
import type { Transfer } from './command.js';
import type { Contents } from './contents.js';

/** One end of a copy. */
export interface Rows {
  readonly contents: Contents;
  /** Gives its memory, and the byte offset at which each row starts. */
  open(rowBytes: number, height: number): { memory: Memory; startOf(row: number, slice: number): number };
}

export function rowsOfTexture(contents: Contents<Texture>, place: GPUTexelCopyTextureInfo): Rows {
  const { mipLevel = 0, origin = {} } = place;
  const [x = 0, y = 0, z = 0] = Symbol.iterator in origin ? origin : [origin.x, origin.y, origin.z];
  return {
    contents,
    open() {
      const texture = contents.held;
      return { memory: texture.memory, startOf: (row, slice) => texture.offsetOf(mipLevel, x, y + row, z + slice) };
    },
  };
}

/** Rows as a layout spreads them over a buffer. */
export function rowsOfBuffer(contents: Contents, layout: GPUTexelCopyBufferLayout): Rows {
  const { offset = 0, bytesPerRow, rowsPerImage } = layout;
  return {
    contents,
    open: (rowBytes, height) => ({
      memory: contents.memory,
      startOf: (row, slice) => offset + (slice * (rowsPerImage ?? height) + row) * (bytesPerRow ?? rowBytes),
    }),
  };
}

/** `texture` is one of the two ends. It gives the size of a texel. */
export function copyTexels(source: Rows, target: Rows, texture: Contents<Texture>, size: GPUExtent3D): Transfer {
  const [width, height, slices] = extentOf(size);
  const apply = () => {
    if (width === 0) return;
    const rowBytes = width * texture.held.format.texelBytes;
    const from = source.open(rowBytes, height);
    const to = target.open(rowBytes, height);
    for (let slice = 0; slice < slices; slice++)
      for (let row = 0; row < height; row++)
        to.memory.copyFrom(from.memory, from.startOf(row, slice), to.startOf(row, slice), rowBytes);
  };
  return { kind: 'transfer', source: source.contents, target: { contents: target.contents }, apply };
}
