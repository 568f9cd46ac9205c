import type { ExpectedTensor, Operation } from '../operation.js';
import { drawn, type Draws, TAME, type Tensor } from './draws.js';
import { type Cell, moved, reader, tabulate, ULP, UNSPECIFIED } from './expect.js';
import { drawBatch } from './windows.js';

type Size = readonly [number, number];
type Pixels = (row: number, column: number) => number;

/** How far float32 can move a coordinate below 64 that takes a handful of operations to compute. */
const SLIP = 512 * ULP;
/** Of `TAME` pixels. */
const BRIGHTEST = 10;

const drawSize = (d: Draws): Size => [d.side(33, 1), d.side(9, 1)];
const drawImages = (d: Draws, batch = drawBatch(d), channels: number = d.pick(1, 2, 3, 4)) =>
  d.tensor([...batch, ...drawSize(d), channels], TAME);

function bilinear(pixel: Pixels, row: number, column: number): Cell {
  const mix = (at: number, valueAt: (i: number) => number) =>
    valueAt(Math.floor(at)) * (1 - (at % 1)) + valueAt(Math.ceil(at)) * (at % 1);
  return [mix(row, (i) => mix(column, (j) => pixel(i, j))), 4 * BRIGHTEST * (SLIP + 4 * ULP)];
}

/** The pixel that holds a point. On a border between pixels, rounding decides, so any of their values will do. */
function containing(pixel: Pixels, row: number, column: number): Cell {
  const values = [-SLIP, SLIP].flatMap((down) =>
    [-SLIP, SLIP].map((across) => pixel(Math.floor(row + down), Math.floor(column + across))),
  );
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return low === high ? low : [(low + high) / 2, (high - low) / 2 + 2 * BRIGHTEST * ULP];
}

/** One channel of one image, whose edges go on for ever. */
function planes(images: Tensor): (batch: readonly number[], channel: number) => Pixels {
  const read = reader(images);
  const clamp = (i: number, axis: number) => Math.min(Math.max(i, 0), images.shape.at(axis)! - 1);
  return (batch, channel) => (row, column) => read([...batch, clamp(row, -3), clamp(column, -2), channel]);
}

function resizing(op: string, nearest: boolean): Operation {
  return {
    op,
    args: drawn((d) => [drawImages(d), drawSize(d), ...d.pick([false, false], [true, false], [false, true])]),
    reference(images: Tensor, size: Size, alignCorners: boolean, halfPixel: boolean) {
      const planeOf = planes(images);
      const source = (i: number, axis: number) => {
        const [from, to] = [images.shape.at(axis - 3)!, size[axis]!];
        const scaled = (i + (halfPixel ? 0.5 : 0)) * (alignCorners && to > 1 ? (from - 1) / (to - 1) : from / to);
        return nearest ? scaled + (alignCorners ? 0.5 : 0) : Math.max(0, scaled - (halfPixel ? 0.5 : 0));
      };
      return tabulate('float32', images.shape.toSpliced(-3, 2, ...size), (at) =>
        (nearest ? containing : bilinear)(
          planeOf(at.slice(0, -3), at.at(-1)!),
          source(at.at(-3)!, 0),
          source(at.at(-2)!, 1),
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
  return tabulate('float32', [boxes.shape[0]!, ...size, images.shape[3]!], ([box, ...at]) => {
    const point = size.map((count, axis) => {
      const [from, to, last] = [boxes.get(box!, axis), boxes.get(box!, axis + 2), images.shape[axis + 1]! - 1];
      const along = (from + (to - from) * (count > 1 ? at[axis]! / (count - 1) : 0.5)) * last;
      return { along, margin: Math.min(along, last - along) };
    });
    const margin = Math.min(...point.map((each) => each.margin));
    if (margin < SLIP) return margin < -SLIP ? outside : UNSPECIFIED;
    const [pixel, row, column] = [planeOf([owners.get(box!)], at[2]!), point[0]!.along, point[1]!.along];
    return method === 'nearest' ? containing(pixel, row + 0.5, column + 0.5) : bilinear(pixel, row, column);
  });
}

export const IMAGES: readonly Operation[] = [
  resizing('image.resizeBilinear', false),
  resizing('image.resizeNearestNeighbor', true),
  {
    op: 'image.cropAndResize',
    args: drawn((d) => {
      const [batch, count] = [d.integer(1, 2), d.integer(1, 3)];
      const images = d.tensor([batch, d.side(33, 2), d.side(9, 2), d.integer(1, 3)], TAME);
      const boxes = d.within([count, 4], { min: -0.25, max: 1.25 });
      return [images, boxes, d.indices([count], batch), drawSize(d), d.pick('bilinear', 'nearest'), d.pick(0, -1)];
    }),
    reference: cropAndResize,
  },
  {
    op: 'image.flipLeftRight',
    args: drawn((d) => [drawImages(d, [d.integer(1, 3)])]),
    reference: (images: Tensor) => moved(images, images.shape, (at) => at.with(2, images.shape[2]! - 1 - at[2]!)),
  },
  {
    op: 'image.grayscaleToRGB',
    args: drawn((d) => [drawImages(d, drawBatch(d), 1)]),
    reference: (images: Tensor) => moved(images, images.shape.with(-1, 3), (at) => at),
  },
  // Three products of pixels up to 10.
  { op: 'image.rgbToGrayscale', args: drawn((d) => [drawImages(d, drawBatch(d), 3)]), tolerance: { atol: 2e-5 } },
];
