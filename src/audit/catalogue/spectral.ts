// Complex numbers and Fourier transforms.
import { itemAt } from '../../core/present.js';
import type { ExpectedTensor, Operation } from '../operation.js';
import { drawn, type Draws, TAME, type Tensor } from './draws.js';
import { type Cell, fromCells, moved, tabulate, ULP } from './expect.js';

const COMPLEX = ['complex64'] as const;

const drawSignals = (d: Draws, minLength = 1) =>
  d.tensor([...d.shape({ maxRank: 3, minSide: 1, maxSize: 6 }), d.side(65, minLength)], TAME);

/** The lines along the last axis. A complex one holds the two parts of each element in turn. */
function linesOf({ dtype, shape, data }: Tensor): number[][] {
  const length = itemAt(shape, -1) * ((dtype as string) === 'complex64' ? 2 : 1);
  return Array.from({ length: data.length / length }, (_, n) =>
    Array.from(data.subarray(n * length, (n + 1) * length)),
  );
}

/** The transform by its definition. Each term may be off by what WGSL allows `sin` and `cos`. */
function transform(line: readonly number[], inverse: boolean): Cell[] {
  const length = line.length / 2;
  const [scale, turn] = inverse ? [1 / length, 2 * Math.PI] : [1, -2 * Math.PI];
  const error = scale * (2 ** -11 + 16 * length * ULP) * line.reduce((sum, part) => sum + Math.abs(part), 0);
  const roots = Array.from(
    { length },
    (_, k) => [Math.cos((turn * k) / length), Math.sin((turn * k) / length)] as const,
  );
  return roots.flatMap((_, k): Cell[] => {
    let re = 0;
    let im = 0;
    for (let n = 0; n < length; n++) {
      const [cos, sin] = itemAt(roots, (k * n) % length);
      re += itemAt(line, 2 * n) * cos - itemAt(line, 2 * n + 1) * sin;
      im += itemAt(line, 2 * n) * sin + itemAt(line, 2 * n + 1) * cos;
    }
    return [
      [scale * re, error],
      [scale * im, error],
    ];
  });
}

/** Past two points, the angles leave the range in which WGSL says how good `sin` and `cos` are. */
function spectrum(dtype: string, shape: readonly number[], points: number, lines: Cell[][]): ExpectedTensor {
  return { ...fromCells(dtype, shape, lines.flat()), open: points > 2 };
}

const fourier = (op: string, inverse: boolean): Operation => ({
  op,
  dtypes: COMPLEX,
  args: drawn((d) => [drawSignals(d)]),
  reference: (x: Tensor) =>
    spectrum(
      'complex64',
      x.shape,
      itemAt(x.shape, -1),
      linesOf(x).map((line) => transform(line, inverse)),
    ),
});

function rfft(x: Tensor, length = itemAt(x.shape, -1)): ExpectedTensor {
  const kept = (length >> 1) + 1;
  const complex = (line: number[]) => Array.from({ length }, (_, i) => [line[i] ?? 0, 0]).flat();
  const lines = linesOf(x).map((line) => transform(complex(line), false).slice(0, 2 * kept));
  return spectrum('complex64', x.shape.with(-1, kept), length, lines);
}

function irfft(x: Tensor): ExpectedTensor {
  const given = itemAt(x.shape, -1);
  const length = 2 * (given - 1);
  const mirrored = (line: number[]) =>
    Array.from({ length }, (_, k) =>
      k < given
        ? [itemAt(line, 2 * k), itemAt(line, 2 * k + 1)]
        : [itemAt(line, 2 * (length - k)), -itemAt(line, 2 * (length - k) + 1)],
    ).flat();
  const lines = linesOf(x).map((line) => transform(mirrored(line), true).filter((_, i) => i % 2 === 0));
  return spectrum('float32', x.shape.with(-1, length), length, lines);
}

const part = (op: string, offset: number): Operation => ({
  op,
  dtypes: COMPLEX,
  args: drawn((d) => [d.tensor(d.shape())]),
  reference: ({ shape, data }: Tensor) => tabulate('float32', shape, (_, i) => itemAt(data, 2 * i + offset)),
});

export const SPECTRAL: readonly Operation[] = [
  {
    op: 'complex',
    args: drawn((d) => {
      const shape = d.shape();
      return [d.tensor(shape), d.tensor(shape)];
    }),
    reference: ({ shape, data: re }: Tensor, { data: im }: Tensor) =>
      fromCells(
        'complex64',
        shape,
        Array.from(re).flatMap((value, i) => [value, itemAt(im, i)]),
      ),
  },
  part('real', 0),
  part('imag', 1),
  fourier('fft', false),
  fourier('ifft', true),
  { op: 'rfft', args: drawn((d) => [drawSignals(d), d.flag(0.3) ? d.side(33, 1) : undefined]), reference: rfft },
  { op: 'irfft', dtypes: COMPLEX, args: drawn((d) => [drawSignals(d, 2)]), reference: irfft },
  {
    op: 'signal.frame',
    args: drawn((d) => {
      const length = d.side(9, 1);
      const required = [d.tensor([length + d.side(33)], TAME), length, d.integer(1, 4)];
      return d.attribute(false, true) ? [...required, true, d.scalar()] : required;
    }),
    reference(x: Tensor, length: number, step: number, padEnd = false, fill = 0) {
      const size = x.data.length;
      const frames = padEnd ? Math.ceil(size / step) : Math.floor((size - length) / step) + 1;
      const from = ([frame = 0, i = 0]: number[]) => (frame * step + i < size ? [frame * step + i] : undefined);
      return moved(x, [frames, length], from, fill);
    },
  },
];
