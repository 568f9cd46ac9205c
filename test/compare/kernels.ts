// Kernels, and changes to them, that several tests of tolerances use.
import { alongRow, overRow } from '../../bench/tolerance-kernels.js';

const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

export const replacing = (kernel, from, to) => ({ ...kernel, wgsl: kernel.wgsl.replace(from, to) });

export const onePassNorm = (range) =>
  alongRow(
    `var s = 0.0; var q = 0.0; ${overRow('s += u; q += u * u;')} let m = s / f32(n);
    let variance = q / f32(n) - m * m;
    (v - m) * inverseSqrt(max(variance, 0) + 1e-5)`,
    (row) => {
      const middle = mean(row);
      const deviation = Math.sqrt(mean(row.map((u) => (u - middle) ** 2)) + 1e-5);
      return row.map((v) => (v - middle) / deviation);
    },
    range,
  );
