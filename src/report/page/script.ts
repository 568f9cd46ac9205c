/** Draws each `Group` of the page. It is text, not a function's source, so that no bundler can alter it. */
export const SCRIPT = /* js */ `
const { result, inputs } = JSON.parse(document.getElementById('data').textContent);
const tip = document.getElementById('tip');
const redraws = [];

function add(parent, tag, properties) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function colour(name) {
  const hex = getComputedStyle(document.documentElement).getPropertyValue('--' + name).trim();
  return [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16));
}

const brief = (value) => String(Number(value.toPrecision(3)));
const topOf = ({ values }) => values.map(parseFloat).filter(Number.isFinite).reduce((top, x) => Math.max(top, Math.abs(x)), 0);

/** A lone row is folded, so that its cells stay large enough to see. */
function gridOf(shape) {
  const high = shape.at(-2) ?? 1;
  const wide = shape.at(-1) ?? 1;
  const columns = high === 1 && wide > 32 ? 2 ** Math.max(5, Math.ceil(Math.log2(wide) / 2)) : wide;
  const rows = Math.ceil((high * wide) / columns);
  const labelled = columns <= 6 && rows <= 16;
  const side = (count) => Math.max(1, Math.min(28, Math.floor(384 / count)));
  const square = Math.max(side(Math.max(rows, columns)), Math.min(3, side(columns / 3)));
  return { cells: high * wide, columns, rows, labelled, width: labelled ? 62 : square, height: labelled ? 28 : square };
}

function paint(canvas, grid, map, top, start, wrong) {
  const { cells, columns, width, height, labelled } = grid;
  const pen = canvas.getContext('2d');
  const [zero, negative, positive, error, odd] = ['zero', 'negative', 'positive', 'error', 'odd'].map(colour);
  pen.reset();
  pen.scale(canvas.width / (columns * width), canvas.height / (grid.rows * height));
  Object.assign(pen, { font: '12px ui-monospace, Menlo, Consolas, monospace', textAlign: 'center', textBaseline: 'middle' });
  for (let cell = 0; cell < cells; cell++) {
    const text = map.values[start + cell];
    const value = parseFloat(text);
    const x = (cell % columns) * width;
    const y = Math.floor(cell / columns) * height;
    const share = Math.min(1, Math.abs(value) / (top || Number.MIN_VALUE));
    const end = map.error ? error : value < 0 ? negative : positive;
    const fill = Number.isFinite(value) ? zero.map((from, i) => from + (end[i] - from) * share) : odd;
    const gap = width >= 8 ? 1 : 0;
    pen.fillStyle = 'rgb(' + fill + ')';
    pen.fillRect(x, y, width - gap, height - gap);
    pen.fillStyle = 0.3 * fill[0] + 0.59 * fill[1] + 0.11 * fill[2] > 125 ? '#000' : '#fff';
    if (labelled) pen.fillText(text.length > 7 && Number.isFinite(value) ? brief(value) : text, x + width / 2, y + height / 2, width - 8);
    if (!wrong?.[start + cell]) continue;
    const mark = labelled ? 11 : Math.max(2, width * 0.6);
    pen.beginPath();
    for (const [right, down] of [[0, 0], [mark, 0], [0, mark]]) pen.lineTo(x + right, y + down);
    pen.fill();
  }
}

function hover(event, group, grid, start) {
  const column = Math.floor(event.offsetX / grid.width);
  const row = Math.floor(event.offsetY / grid.height);
  const cell = row * grid.columns + column;
  tip.hidden = column < 0 || row < 0 || column >= grid.columns || cell >= grid.cells;
  if (tip.hidden) return;
  const strideOf = (axis) => group.shape.slice(axis + 1).reduce((a, b) => a * b, 1);
  const index = group.shape.map((side, axis) => group.origin[axis] + (Math.floor((start + cell) / strideOf(axis)) % side));
  const lines = group.maps.map(({ name, values }) => name + ': ' + values[start + cell]);
  tip.textContent = ['[' + index + ']' + (group.wrong?.[start + cell] ? ' wrong' : ''), ...lines].join('\\n');
  tip.style.left = Math.min(event.clientX + 14, innerWidth - tip.offsetWidth - 20) + 'px';
  tip.style.top = Math.min(event.clientY + 14, innerHeight - tip.offsetHeight - 4) + 'px';
}

function show(parent, group) {
  const section = add(parent, 'section');
  const grid = gridOf(group.shape);
  const outer = group.shape.slice(0, -2);
  const slice = group.focus.slice(0, outer.length);
  const start = () => slice.reduce((at, index, axis) => at * outer[axis] + index, 0) * grid.cells;
  const painters = [];
  const redraw = () => painters.forEach((painter) => painter());
  for (const [axis, side] of outer.entries()) {
    const label = add(section, 'label', { textContent: 'axis ' + axis });
    const chooser = add(label, 'input', { type: 'range', min: 0, max: side - 1, value: slice[axis] });
    const shown = add(label, 'output', { value: group.origin[axis] + slice[axis] });
    chooser.oninput = () => {
      slice[axis] = chooser.valueAsNumber;
      shown.value = group.origin[axis] + slice[axis];
      redraw();
    };
  }
  const maps = add(section, 'div', { className: 'maps' });
  for (const [i, map] of group.maps.entries()) {
    const figure = add(maps, 'figure');
    add(add(figure, 'figcaption', { textContent: map.name + ' ' }), 'small', { textContent: map.type });
    if (map.values.length === 0) continue;
    // Expected and actual share a scale, which one wild value must not wash out.
    const top = (!map.error && topOf(group.maps[0])) || topOf(map);
    const width = grid.columns * grid.width;
    const height = grid.rows * grid.height;
    const sharpness = Math.max(width, height) > 4096 ? 1 : Math.ceil(devicePixelRatio);
    const canvas = add(figure, 'canvas', { width: width * sharpness, height: height * sharpness, role: 'img', ariaLabel: 'Heat map of ' + map.name });
    canvas.style.width = width + 'px';
    canvas.onmousemove = (event) => hover(event, group, grid, start());
    canvas.onmouseleave = () => (tip.hidden = true);
    painters.push(() => paint(canvas, grid, map, top, start(), i > 0 ? group.wrong : undefined));
    if (top === 0) continue;
    const scale = add(figure, 'div', { className: map.error ? 'scale error' : 'scale', textContent: map.error ? '0' : brief(-top) });
    add(scale, 'i');
    scale.append(brief(top));
  }
  const folded = grid.columns < (group.shape.at(-1) ?? 1) ? 'The row is folded after every ' + grid.columns + ' cells. ' : '';
  if (folded || group.note) add(section, 'p', { className: 'note', textContent: folded + group.note });
  redraws.push(redraw);
  redraw();
}

if (result) show(document.getElementById('result'), result);
for (const group of inputs) show(document.getElementById('inputs'), group);
matchMedia('(prefers-color-scheme: dark)').onchange = () => redraws.forEach((redraw) => redraw());
`;
