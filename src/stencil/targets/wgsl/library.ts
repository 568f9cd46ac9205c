// The WGSL functions that generated code may call.
import { ERF_FLOAT32, LOG_ROOT_TAU, STIRLING } from '../../builtins.js';

const { split, terms, depth } = ERF_FLOAT32;
const [first, second, third] = STIRLING;

/** WGSL functions for the built-ins that it lacks or means otherwise, and for cases that it leaves undefined. */
const LIBRARY: Readonly<Record<string, string>> = {
  from_bits: `(bits: u32) -> f32 { return bitcast<f32>(bits); }`,
  is_nan: `(x: f32) -> bool { return (bitcast<u32>(x) & 0x7fffffffu) > 0x7f800000u; }`,
  is_finite: `(x: f32) -> bool { return (bitcast<u32>(x) & 0x7fffffffu) < 0x7f800000u; }`,
  is_inf: `(x: f32) -> bool { return (bitcast<u32>(x) & 0x7fffffffu) == 0x7f800000u; }`,
  roundAway_f32: `(x: f32) -> f32 { return trunc(x) + select(0.0, sign(x), abs(x - trunc(x)) >= 0.5); }`,
  atan2_f32: `(y: f32, x: f32) -> f32 {
  // WGSL promises nothing of its own atan2 where x or y is zero.
  let half_turn = select(${Math.PI}, ${-Math.PI}, y < 0.0);
  if (abs(y) > abs(x)) { return 0.5 * half_turn - atan(x / y); }
  if (x == 0.0) { return 0.0; }
  return atan(y / x) + select(0.0, half_turn, x < 0.0);
}`,
  div_i32: `(x: i32, y: i32) -> i32 { return select(x / y, 0, y == 0); }`,
  div_u32: `(x: u32, y: u32) -> u32 { return select(x / y, 0u, y == 0u); }`,
  mod_u32: `(x: u32, y: u32) -> u32 { return x % y; }`,
  mod_i32: `(x: i32, y: i32) -> i32 {
  let rest = x - y * (x / y);
  return select(select(rest, rest + y, rest != 0 && (rest < 0) != (y < 0)), 0, y == 0);
}`,
  mod_f32: `(x: f32, y: f32) -> f32 {
  // The quotient may be rounded across a whole number.
  let rest = sign(y) * (x - y * floor(x / y));
  return sign(y) * select(select(rest, rest - abs(y), rest >= abs(y)), rest + abs(y), rest < 0.0);
}`,
  pow_f32: `(x: f32, y: f32) -> f32 {
  if (y == 0.0) { return 1.0; }
  if (x == 0.0) { return select(0.0, from_bits(0x7f800000u), y < 0.0); }
  if (x < 0.0 && floor(y) != y) { return from_bits(0x7fc00000u); }
  return select(1.0, -1.0, x < 0.0 && floor(y * 0.5) != y * 0.5) * pow(abs(x), y);
}`,
  cbrt_f32: `(x: f32) -> f32 { return select(sign(x) * pow(abs(x), 1.0 / 3.0), 0.0, x == 0.0); }`,
  log10_f32: `(x: f32) -> f32 { return log(x) * ${Math.LOG10E}; }`,
  principal: `(x: f32) -> f32 {
  // WGSL promises nothing of sin and cos outside [-pi, pi].
  return clamp(x - ${2 * Math.PI} * round(x * ${0.5 / Math.PI}), ${-Math.PI}, ${Math.PI});
}`,
  sin_f32: `(x: f32) -> f32 { return sin(principal(x)); }`,
  cos_f32: `(x: f32) -> f32 { return cos(principal(x)); }`,
  tan_f32: `(x: f32) -> f32 { return sin_f32(x) / cos_f32(x); }`,
  asin_f32: `(x: f32) -> f32 { return 2.0 * atan(x / (1.0 + sqrt((1.0 - x) * (1.0 + x)))); }`,
  acos_f32: `(x: f32) -> f32 { return select(2.0 * atan(sqrt((1.0 - x) / (1.0 + x))), ${Math.PI}, x == -1.0); }`,
  tanh_f32: `(x: f32) -> f32 { return tanh(clamp(x, -10.0, 10.0)); }`,
  asinh_f32: `(x: f32) -> f32 { return sign(x) * select(asinh(abs(x)), log(abs(x)) + ${Math.LN2}, abs(x) > 1e6); }`,
  acosh_f32: `(x: f32) -> f32 { return select(log(x + sqrt((x - 1.0) * (x + 1.0))), log(x) + ${Math.LN2}, x > 1e6); }`,
  erf_series: `(x: f32) -> f32 {
  var sum = 1.0;
  for (var n = ${terms}; n > 0; n--) { sum = 1.0 + sum * 2.0 * x * x / f32(2 * n + 1); }
  return ${2 / Math.sqrt(Math.PI)} * x * exp(-x * x) * sum;
}`,
  erfc_fraction: `(x: f32) -> f32 {
  if (x > 11.0) { return 0.0; }
  var tail = x;
  for (var n = ${depth}; n > 0; n--) { tail = x + 0.5 * f32(n) / tail; }
  return exp(-x * x) / (${Math.sqrt(Math.PI)} * tail);
}`,
  erf_f32: `(x: f32) -> f32 {
  if (abs(x) < ${split}) { return erf_series(x); }
  return sign(x) * (1.0 - erfc_fraction(abs(x)));
}`,
  erfc_f32: `(x: f32) -> f32 {
  if (x < ${split}) { return 1.0 - erf_f32(x); }
  return erfc_fraction(x);
}`,
  gamma_f32: `(x: f32) -> f32 {
  if (x < -40.0) { return 0.0; }
  var divisor = 1.0;
  let steps = clamp(ceil(8.0 - x), 0.0, 48.0);
  for (var n = 0.0; n < steps; n += 1.0) { divisor *= x + n; }
  let z = x + steps;
  let series = (${first} + (${second} + ${third} / (z * z)) / (z * z)) / z;
  return exp((z - 0.5) * log(z) - z + ${LOG_ROOT_TAU} + series) / divisor;
}`,
};

export const inLibrary = (name: string): boolean => Object.hasOwn(LIBRARY, name);

/** The definitions of the functions among `words`, and of those that they call. */
export function libraryFor(words: Iterable<string>): string[] {
  const needed = new Set([...words].filter(inLibrary));
  for (const name of needed)
    for (const word of LIBRARY[name]?.match(/\w+/g) ?? []) if (inLibrary(word)) needed.add(word);
  return [...needed].map((name) => `fn ${name}${LIBRARY[name]}`);
}
