// Forward passes in float64, from the descriptions alone, with no use of TensorFlow.js.

const sum = (values) => values.reduce((a, b) => a + b, 0);
const range = (length) => [...Array(length).keys()];
const clip = (x, low, high) => Math.min(high, Math.max(low, x));
const sigmoid = (x) => 1 / (1 + Math.exp(-x));
const softplus = (x) => Math.max(x, 0) + Math.log1p(Math.exp(-Math.abs(x)));

/** The standard normal distribution function, by its series of positive terms. */
function normal(x) {
  if (Math.abs(x) > 8) return x > 0 ? 1 : 0;
  let [term, total] = [x, x];
  for (let n = 3; n < 400; n += 2) total += term *= (x * x) / n;
  return 0.5 + (total * Math.exp((-x * x) / 2)) / Math.sqrt(2 * Math.PI);
}

const SCALAR = {
  linear: (x) => x,
  relu: (x) => Math.max(x, 0),
  relu6: (x) => clip(x, 0, 6),
  sigmoid,
  tanh: Math.tanh,
  softsign: (x) => x / (1 + Math.abs(x)),
  selu: (x) => 1.0507009873554805 * (x > 0 ? x : 1.6732632423543772 * Math.expm1(x)),
  swish: (x) => x * sigmoid(x),
  mish: (x) => x * Math.tanh(softplus(x)),
  gelu: (x) => x * normal(x),
  geluTanh: (x) => 0.5 * x * (1 + Math.tanh(Math.sqrt(2 / Math.PI) * (x + 0.044715 * x ** 3))),
  hardSigmoid: (x) => clip(0.2 * x + 0.5, 0, 1),
  hardSwish: (x) => (x * clip(x + 3, 0, 6)) / 6,
  logSigmoid: (x) => -softplus(-x),
  tanhShrink: (x) => x - Math.tanh(x),
  leakyRelu: (x, { alpha }) => (x > 0 ? x : alpha * x),
  prelu: (x, { alpha }) => (x > 0 ? x : alpha * x),
  elu: (x, { alpha }) => (x > 0 ? x : alpha * Math.expm1(x)),
  celu: (x, { alpha }) => (x > 0 ? x : alpha * Math.expm1(x / alpha)),
  softplus: (x, { beta }) => softplus(beta * x) / beta,
  hardShrink: (x, { lambda }) => (Math.abs(x) > Math.fround(lambda) ? x : 0),
  softShrink: (x, { lambda }) => Math.sign(x) * Math.max(0, Math.abs(x) - lambda),
  hardTanh: (x, { min, max }) => clip(x, min, max),
  threshold: (x, { threshold, value }) => (x > Math.fround(threshold) ? x : value),
};

export const ACTIVATION_TYPES = [...Object.keys(SCALAR), 'softmax', 'logSoftmax'];

function logSoftmax(row) {
  const top = Math.max(...row);
  const total = Math.log(sum(row.map((x) => Math.exp(x - top))));
  return row.map((x) => x - top - total);
}

export function activate(activation, row) {
  if (activation.type === 'logSoftmax') return logSoftmax(row);
  if (activation.type === 'softmax') return logSoftmax(row).map(Math.exp);
  return row.map((x) => SCALAR[activation.type](x, activation));
}

const project = ({ kernel, bias }, row) =>
  range(kernel.shape[1]).map((j) => sum(row.map((x, i) => x * kernel.get(i, j))) + (bias?.get(j) ?? 0));

export const rowsOf = (data, width) =>
  range(data.length / width).map((i) => [...data.slice(i * width, (i + 1) * width)]);

/** Gives `reduce` the cells that lie under each place of a window, as [row in it, column in it, channels]. */
function slide({ shape, data }, window, { strides, padding, dilationRate = 1 }, reduce) {
  const pixels = rowsOf(data, shape[2]);
  const [rows, columns] = [0, 1].map((axis) => {
    const reach = (window[axis] - 1) * dilationRate + 1;
    const count =
      padding === 'same' ? Math.ceil(shape[axis] / strides) : Math.floor((shape[axis] - reach) / strides) + 1;
    const before = padding === 'same' ? Math.max(0, (count - 1) * strides + reach - shape[axis]) >> 1 : 0;
    const under = (place) => range(window[axis]).map((k) => [k, place * strides + k * dilationRate - before]);
    return range(count).map((place) => under(place).filter(([, at]) => at >= 0 && at < shape[axis]));
  });
  const cells = (row, column) => row.flatMap(([i, y]) => column.map(([j, x]) => [i, j, pixels[y * shape[1] + x]]));
  const result = rows.flatMap((row) => columns.map((column) => reduce(cells(row, column))));
  return { shape: [rows.length, columns.length, result[0].length], data: result.flat() };
}

function throughLayer(x, layer) {
  const { type, kernel, bias, size } = layer;
  if (type === 'reshape') return { shape: layer.shape, data: x.data };
  if (type === 'conv2d') {
    const filter = (cells, f) => sum(cells.flatMap(([i, j, pixel]) => pixel.map((v, c) => v * kernel.get(i, j, c, f))));
    return slide(x, kernel.shape, layer, (cells) =>
      range(kernel.shape[3]).map((f) => filter(cells, f) + (bias?.get(f) ?? 0)),
    );
  }
  if (type.endsWith('Pool')) {
    const pool = (values) => (type === 'maxPool' ? Math.max(...values) : sum(values) / values.length);
    return slide(x, [size, size], layer, (cells) =>
      range(x.shape[2]).map((c) => pool(cells.map((cell) => cell[2][c]))),
    );
  }
  const rows = rowsOf(x.data, x.shape.at(-1)).map((row) => (type === 'dense' ? project : activate)(layer, row));
  return { shape: x.shape.with(-1, rows[0].length), data: rows.flat() };
}

/** Token by token with a cache of keys and values, as a decoder generates, so nothing later can be seen. */
function decode({ config, weights }, tokens) {
  const { hiddenSize, heads, keyValueHeads, ropeTheta, slidingWindow, rmsNormEpsilon } = config;
  const size = hiddenSize / heads;
  const norm = (row, gain) => {
    const rms = Math.sqrt(sum(row.map((x) => x * x)) / row.length + rmsNormEpsilon);
    return row.map((x, i) => (x / rms) * gain.get(i));
  };
  const turned = (head, position) => {
    const result = [...head];
    for (let i = 0, half = size / 2; i < half; i++) {
      const angle = position / ropeTheta ** (i / half);
      result[i] = head[i] * Math.cos(angle) - head[i + half] * Math.sin(angle);
      result[i + half] = head[i] * Math.sin(angle) + head[i + half] * Math.cos(angle);
    }
    return result;
  };
  const plus = (a, b) => a.map((x, i) => x + b[i]);
  const dot = (a, b) => sum(a.map((x, i) => x * b[i]));
  const table = rowsOf(weights.embedding.data, hiddenSize);
  const caches = weights.blocks.map(() => []);
  return tokens.flatMap((token, position) => {
    let x = table[token];
    for (const [index, block] of weights.blocks.entries()) {
      const normed = norm(x, block.attentionNorm);
      const [queries, keys, values] = [block.query, block.key, block.value].map((p) =>
        rowsOf(project(p, normed), size),
      );
      caches[index].push({ keys: keys.map((key) => turned(key, position)), values });
      const seen = caches[index].slice(-(slidingWindow ?? Infinity));
      const mixed = queries.flatMap((query, head) => {
        const shared = Math.floor(head / (heads / keyValueHeads));
        const scores = seen.map((past) => dot(turned(query, position), past.keys[shared]) / Math.sqrt(size));
        const shares = activate({ type: 'softmax' }, scores);
        return range(size).map((i) => sum(seen.map((past, t) => shares[t] * past.values[shared][i])));
      });
      x = plus(x, project(block.output, mixed));
      const fed = norm(x, block.feedForwardNorm);
      const up = project(block.up, fed);
      const gated = activate(config.activation, project(block.gate, fed)).map((gate, i) => gate * up[i]);
      x = plus(x, project(block.down, gated));
    }
    const last = norm(x, weights.norm);
    return weights.head ? project(weights.head, last) : table.map((row) => dot(row, last));
  });
}

export function forward({ model, x }) {
  const [batch, ...shape] = x.shape;
  const results = rowsOf(x.data, x.data.length / batch).map((data) =>
    model.type === 'transformer'
      ? { shape: [data.length, model.config.vocabSize], data: decode(model, data) }
      : model.layers.reduce(throughLayer, { shape, data }),
  );
  const data = Float64Array.from(results.flatMap((result) => result.data));
  return { dtype: 'float64', shape: [batch, ...results[0].shape], data };
}
