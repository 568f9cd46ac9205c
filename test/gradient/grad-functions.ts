import * as tf from '@tensorflow/tfjs-core';

/** `f`, with `slope(x, dy)` for its gradient. */
export const withGradient = (f, slope) =>
  tf.customGrad((x, save) => (save([x]), { value: f(x), gradFunc: (dy, [saved]) => slope(saved, dy) }));

const flat = (x) => tf.reshape(x, [-1]);
const lastIsZero = (x) => tf.reshape(tf.pad(tf.ones([x.size - 1]), [[0, 1]]), x.shape);

/** Right gradients that are hard on differences: kinks, ties, jumps, poles, saturation and cancellation. */
export const RIGHT = {
  relu: (x) => tf.relu(x),
  abs: (x) => tf.abs(x),
  'max, with ties': (x) => tf.max(x),
  'max of saturated values': (x) => tf.max(tf.sigmoid(tf.mul(x, 4))),
  'maximum with its reverse': (x) => tf.maximum(flat(x), tf.reverse(flat(x))),
  'kinks that cancel': (x) => tf.sub(tf.relu(x), tf.relu(tf.neg(x))),
  'a narrow clip': (x) => tf.clipByValue(x, -1e-3, 1e-3),
  'a sawtooth': (x) => tf.sub(x, tf.floor(x)),
  'a sawtooth that is finer than any step': (x) => tf.mod(3, tf.add(tf.abs(x), 1e-5)),
  norm: (x) => tf.norm(x),
  'the square of a norm': (x) => tf.square(tf.norm(x)),
  'a pole': (x) => tf.reciprocal(tf.add(tf.abs(x), 1e-6)),
  log: (x) => tf.log(tf.abs(x)),
  exp: (x) => tf.exp(x),
  tan: (x) => tf.tan(x),
  'a fast wave': (x) => tf.sin(tf.mul(x, 100)),
  'a wave far out': (x) => tf.sin(tf.add(x, 1000)),
  'a large offset that cancels': (x) => tf.sub(tf.add(x, 1e4), 1e4),
  'a saturated tail, magnified': (x) => tf.mul(tf.sub(1, tf.tanh(x)), 1000),
  'a naive softplus': (x) => tf.log(tf.add(tf.exp(x), 1)),
  erf: (x) => tf.erf(x),
  softmax: (x) => tf.softmax(flat(x)),
  'a sum that is always 1': (x) => [tf.sum(tf.softmax(flat(x))), x],
  variance: (x) => tf.moments(x).variance,
  'layer norm': (x) => tf.mul(tf.sub(x, tf.mean(x)), tf.rsqrt(tf.add(tf.moments(x).variance, 1e-5))),
  'tiny results': (x) => tf.mul(tf.square(x), 1e-12),
  'huge results': (x) => tf.mul(tf.square(x), 1e12),
};

const twice = (x, dy) => tf.mul(tf.mul(x, 2), dy);

export const WRONG = {
  'a missing factor': withGradient(tf.square, (x, dy) => tf.mul(x, dy)),
  'an error of 1%': withGradient(tf.sin, (x, dy) => tf.mul(tf.mul(tf.cos(x), 1.01), dy)),
  'a wrong sign': withGradient(tf.cos, (x, dy) => tf.mul(tf.sin(x), dy)),
  'a dy that is ignored': withGradient(tf.square, (x) => tf.mul(x, 2)),
  'a zero': withGradient(tf.tanh, (x) => tf.zerosLike(x)),
  'a zero under a large offset': withGradient(
    (x) => tf.add(x, 1e4),
    (x) => tf.zerosLike(x),
  ),
  'a NaN': withGradient(tf.abs, (x, dy) => tf.mul(tf.div(tf.sqrt(x), tf.sqrt(x)), dy)),
  'a last cell that is dropped': withGradient(tf.square, (x, dy) =>
    tf.mul(twice(x, dy), x.size > 8 ? lastIsZero(x) : 1),
  ),
  'a relu that leaks': withGradient(tf.relu, (x, dy) => tf.mul(tf.step(x, 0.01), dy)),
  'a kink in the wrong place': withGradient(tf.relu, (x, dy) => tf.mul(tf.step(tf.sub(x, 0.25)), dy)),
  'a relu6 with no ceiling': withGradient(tf.relu6, (x, dy) => tf.mul(tf.step(x), dy)),
  'a softmax with only its diagonal': withGradient(
    (x) => tf.softmax(flat(x)),
    (x, dy) => tf.reshape(tf.mul(dy, tf.mul(tf.softmax(flat(x)), tf.sub(1, tf.softmax(flat(x))))), x.shape),
  ),
  'a max that feeds every cell': withGradient(tf.max, (x, dy) => tf.mul(tf.onesLike(x), dy)),
  'tiny results': withGradient(
    (x) => tf.mul(tf.square(x), 1e-12),
    (x, dy) => tf.mul(twice(x, dy), 1.1e-12),
  ),
  'a path that the tape cannot see': (x) => tf.add(x, tf.tensor(x.dataSync(), x.shape)),
};
