// Resizing, cropping and converting images.
import { itemAt, present } from '../../core/present.js';
import type { ExpectedTensor, Operation } from '../operation.js';
import { drawn, type Draws, TAME, type Tensor } from './draws.js';
import { type Cell, moved, reader, Sum, tabulate, ULP, UNSPECIFIED } from './expect.js';
import { drawBatch } from './windows.js';

type Size = readonly [number, number];
/** One channel of one image. */
interface Pixels {
  (row: number, column: number): number;
  /** The greatest magnitude in the images, or 10 if that is more. Errors grow with it. */
  readonly brightest: number;
}

/** How far float32 can move a coordinate below 64 that takes a handful of operations to compute. */
const SLIP = 512 * ULP;
/** The weights of red, green and blue in gray, as TensorFlow documents them. */
const LUMA = [0.2989, 0.587, 0.114];

const drawSize = (d: Draws): Size => [d.side(33, 1), d.side(9, 1)];
const drawImages = (d: Draws, batch = drawBatch(d), channels: number = d.pick(1, 2, 3, 4)) =>
  d.tensor([...batch, ...drawSize(d), channels], TAME);

function bilinear(pixel: Pixels, row: number, column: number): Cell {
  const mix = (at: number, valueAt: (i: number) => number) =>
    valueAt(Math.floor(at)) * (1 - (at % 1)) + valueAt(Math.ceil(at)) * (at % 1);
  return [mix(row, (i) => mix(column, (j) => pixel(i, j))), 4 * pixel.brightest * (SLIP + 4 * ULP)];
}

/** The pixel that holds a point. On a border between pixels, rounding decides, so any of their values will do. */
function containing(pixel: Pixels, row: number, column: number): Cell {
  const values = [-SLIP, SLIP].flatMap((down) =>
    [-SLIP, SLIP].map((across) => pixel(Math.floor(row + down), Math.floor(column + across))),
  );
  const low = Math.min(...values);
  const high = Math.max(...values);
  return low === high ? low : [(low + high) / 2, (high - low) / 2 + 2 * pixel.brightest * ULP];
}

/** One channel of one image, whose edges go on for ever. */
function planes(images: Tensor): (batch: readonly number[], channel: number) => Pixels {
  const read = reader(images);
  const clamp = (i: number, axis: number) => Math.min(Math.max(i, 0), itemAt(images.shape, axis) - 1);
  const brightest = images.data.reduce(
    (most, value) => (Number.isFinite(value) ? Math.max(most, Math.abs(value)) : most),
    10,
  );
  return (batch, channel) => {
    const pixel = (row: number, column: number) => read([...batch, clamp(row, -3), clamp(column, -2), channel]);
    return Object.assign(pixel, { brightest });
  };
}

function resizing(op: string, nearest: boolean): Operation {
  return {
    op,
    args: drawn((d) => [drawImages(d), drawSize(d), ...d.pick([false, false], [true, false], [false, true])]),
    reference(images: Tensor, size: Size, alignCorners: boolean, halfPixel: boolean) {
      const planeOf = planes(images);
      const source = (i: number, axis: number) => {
        const from = itemAt(images.shape, axis - 3);
        const to = itemAt(size, axis);
        const scaled = (i + (halfPixel ? 0.5 : 0)) * (alignCorners && to > 1 ? (from - 1) / (to - 1) : from / to);
        return nearest ? scaled + (alignCorners ? 0.5 : 0) : Math.max(0, scaled - (halfPixel ? 0.5 : 0));
      };
      return tabulate('float32', images.shape.toSpliced(-3, 2, ...size), (at) =>
        (nearest ? containing : bilinear)(
          planeOf(at.slice(0, -3), itemAt(at, -1)),
          source(itemAt(at, -3), 0),
          source(itemAt(at, -2), 1),
        ),
      );
    },
  };
}

function cropAndResize(
  images: Tensor,
  boxes: Tensor,
  owners: Tensor,
  size: Size,
  method: string,
  outside: number,
): ExpectedTensor {
  const planeOf = planes(images);
  return tabulate('float32', [itemAt(boxes.shape, 0), ...size, itemAt(images.shape, 3)], ([box, ...at]) => {
    const point = size.map((count, axis) => {
      const from = boxes.get(present(box), axis);
      const to = boxes.get(present(box), axis + 2);
      const last = itemAt(images.shape, axis + 1) - 1;
      const along = (from + (to - from) * (count > 1 ? itemAt(at, axis) / (count - 1) : 0.5)) * last;
      return { along, margin: Math.min(along, last - along) };
    });
    const margin = Math.min(...point.map((each) => each.margin));
    if (margin < SLIP) return margin < -SLIP ? outside : UNSPECIFIED;
    const pixel = planeOf([owners.get(present(box))], itemAt(at, 2));
    const row = itemAt(point, 0).along;
    const column = itemAt(point, 1).along;
    return method === 'nearest' ? containing(pixel, row + 0.5, column + 0.5) : bilinear(pixel, row, column);
  });
}

export const IMAGES: readonly Operation[] = [
  resizing('image.resizeBilinear', false),
  resizing('image.resizeNearestNeighbor', true),
  {
    op: 'image.cropAndResize',
    args: drawn((d) => {
      const batch = d.integer(1, 2);
      const count = d.integer(1, 3);
      const images = d.tensor([batch, d.side(33, 2), d.side(9, 2), d.integer(1, 3)], TAME);
      const boxes = d.within([count, 4], { min: -0.25, max: 1.25 });
      return [images, boxes, d.indices([count], batch), drawSize(d), d.pick('bilinear', 'nearest'), d.pick(0, -1)];
    }),
    reference: cropAndResize,
  },
  {
    op: 'image.flipLeftRight',
    args: drawn((d) => [drawImages(d, [d.integer(1, 3)])]),
    reference: (images: Tensor) =>
      moved(images, images.shape, (at) => at.with(2, itemAt(images.shape, 2) - 1 - itemAt(at, 2))),
  },
  {
    op: 'image.grayscaleToRGB',
    args: drawn((d) => [drawImages(d, drawBatch(d), 1)]),
    reference: (images: Tensor) => moved(images, images.shape.with(-1, 3), (at) => at),
  },
  {
    op: 'image.rgbToGrayscale',
    args: drawn((d) => [drawImages(d, drawBatch(d), 3)]),
    reference: ({ shape, data }: Tensor) =>
      tabulate('float32', shape.with(-1, 1), (_, pixel) => {
        const sum = Sum.of(LUMA.map((weight, channel) => weight * (data[3 * pixel + channel] ?? 0)));
        // The weights are rounded to float32 too.
        return [sum.value, 2 * sum.error];
      }),
  },
];
