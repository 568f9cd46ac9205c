// What a run may get wrong whatever its values are: changed inputs, stray writes, and elements left unwritten.
import { type Difference, findDifference } from '../../compare/values.js';
import { widthOf } from '../../launch/layout/cells.js';
import type { Run } from '../../launch/work.js';
import { type AnyTensor, wrap } from '../../tensor/host-tensor.js';
import { diagnostic, type Flaw } from '../../verdict/diagnostic.js';
import type { CaseStores, Placed } from '../lay-out.js';

export const tensorIn = (run: Run, { part, shape, store, cells }: Placed): AnyTensor =>
  wrap(part.dtype, shape, cells.read(run.memoryOf(store).bytes));

/** How an output differs from the reference in just the elements that were never written. */
export function unwrittenDifference(
  run: Run,
  placed: Placed,
  elements: readonly number[],
  expected: Float64Array,
): Difference | undefined {
  const actual = tensorIn(run, placed);
  const meant = Float64Array.from(actual.data as Float32Array);
  for (const element of elements) meant[element] = expected[element]!;
  return findDifference(actual, wrap('float64', placed.shape, meant), () => 0);
}

/** A driver leaves no marks, so there an element counts as unwritten if it has the bits of its poison, and is not meant to. */
export function stillPoisoned(run: Run, placed: Placed, expected: Float64Array): Flaw | undefined {
  const { part, shape, store, cells } = placed;
  const { initial } = store;
  if (!initial.marks) return undefined;
  const { bytes } = run.memoryOf(store);
  const after = cells.read(bytes);
  const width = store.kind === 'texture' ? store.format.texelBytes : widthOf(part.dtype);
  const keptItsBits = (place: number) =>
    initial.originAt(place) &&
    Buffer.compare(bytes.subarray(place, place + width), initial.bytes.subarray(place, place + width)) === 0;
  // One of the poisons is an ordinary number, which a right result may happen to be.
  const isPlainlyWrong = (cell: number) =>
    Number.isFinite(expected[cell]) &&
    !(Math.abs(after[cell]! - expected[cell]!) <= Math.abs(expected[cell]!) / 16 + (cells.stepAt?.(0, cell) ?? 0));
  const elements = [...expected.keys()].filter((cell) => isPlainlyWrong(cell) && keptItsBits(cells.placeOf(cell)));
  const [first] = elements;
  if (first === undefined) return undefined;
  const difference = unwrittenDifference(run, placed, elements, expected);
  const output = { name: part.name, shape };
  return diagnostic('never-written', { output, first, count: elements.length, size: cells.size, difference });
}

export function changedInput(run: Run, placed: Placed): Flaw | undefined {
  const { part, store, start } = placed;
  const { bytes } = run.memoryOf(store);
  if (!start || bytes === store.initial.bytes || Buffer.compare(bytes, store.initial.bytes) === 0) return undefined;
  const difference = findDifference(tensorIn(run, placed), start, () => 0);
  return difference && diagnostic('input-changed', { input: part.name, difference });
}

export function strayWrite(run: Run, { gaps }: CaseStores): Flaw | undefined {
  for (const { store, from, to } of gaps) {
    const after = run.memoryOf(store).bytes;
    const at = store.initial.bytes.subarray(from, to).findIndex((byte, i) => byte !== after[from + i]);
    if (at >= 0) return diagnostic('stray-write', { buffer: store.name, byte: from + at });
  }
  return undefined;
}
