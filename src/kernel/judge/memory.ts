// What a run may get wrong whatever its values are: undefined results, cells left unwritten, and stray writes.
import { findDifference, Mismatch } from '../../compare/values.js';
import { Fault } from '../../core/errors.js';
import { raise } from '../../launch/launcher.js';
import { widthOf } from '../../launch/layout/cells.js';
import type { Run } from '../../launch/work.js';
import { linesOf } from '../../simulator/findings.js';
import { FLOAT32 } from '../../tensor/float-format.js';
import { type AnyTensor, wrap } from '../../tensor/host-tensor.js';
import { showShape, unravel } from '../../tensor/shape.js';
import type { CaseStores, Placed } from '../lay-out.js';

export const tensorIn = (run: Run, { part, shape, store, cells }: Placed): AnyTensor =>
  wrap(part.dtype, shape, cells.read(run.memoryOf(store).bytes));

/**
 * Raises each hazard that has reached a cell of an output, and gives the cells that still hold their poison.
 *
 * @param expected A built-in outside its domain is no fault at a cell where this is not finite either.
 */
export function inspect(run: Run, { store, cells }: Placed, expected?: Float64Array): number[] {
  const memory = run.memoryOf(store);
  const { marks } = memory;
  const unwritten: number[] = [];
  if (!marks?.some(Boolean)) return unwritten;
  for (let cell = 0; cell < cells.size; cell++) {
    const origin = memory.originAt(cells.placeOf(cell));
    if (!origin) continue;
    if (origin.kind === 'poison') unwritten.push(cell);
    else if (!origin.hazard.outsideDomain || Math.abs(expected?.[cell] ?? 0) <= FLOAT32.max) raise(run, origin.hazard);
    else
      run.simulation?.notes.add(
        `A built-in at ${linesOf(origin.hazard)} had no finite value, where the reference has none either.`,
      );
  }
  return unwritten;
}

/** A driver leaves no marks, so there a cell counts as unwritten if it has the bits of its poison, and is not meant to. */
export function stillPoisoned(run: Run, { part, store, cells }: Placed, expected?: Float64Array): number[] {
  const { initial } = store;
  if (!expected || !initial.marks) return [];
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
  return [...expected.keys()].filter((cell) => isPlainlyWrong(cell) && keptItsBits(cells.placeOf(cell)));
}

export function neverWritten(run: Run, placed: Placed, unwritten: readonly number[], expected?: Float64Array): Fault {
  const { part, shape, cells } = placed;
  const kind = `never written ${part.name}`;
  const message =
    `Never written: the kernel left ${unwritten.length} of the ${cells.size} cells of ${part.name} as they were poisoned, ` +
    `the first at ${showShape(unravel(unwritten[0] ?? 0, shape))}. Look at the bounds and the count of workgroups. ` +
    'If it counts on a cleared output, or is meant to leave some cells alone, say outputs: [{ initial: 0 }].';
  const left = new Set(unwritten);
  const actual = tensorIn(run, placed);
  const meant = expected?.map((value, cell) => (left.has(cell) ? value : Number(actual.data[cell])));
  const difference = meant && findDifference(actual, wrap('float64', shape, meant), () => 0);
  return difference
    ? new Mismatch(kind, `${message}\n${part.name} differs from the reference`, difference)
    : new Fault(kind, message);
}

export function checkUnchanged(run: Run, placed: Placed): void {
  const { part, store, start } = placed;
  const { bytes } = run.memoryOf(store);
  if (!start || bytes === store.initial.bytes || Buffer.compare(bytes, store.initial.bytes) === 0) return;
  const difference = findDifference(tensorIn(run, placed), start, () => 0);
  const heading = `Input changed: the kernel wrote to ${part.name}. If that is meant, make it an output with inPlace. In ${part.name}`;
  if (difference) throw new Mismatch('input changed', heading, difference);
}

export function checkGaps(run: Run, { gaps }: CaseStores): void {
  for (const { store, from, to } of gaps) {
    const after = run.memoryOf(store).bytes;
    const at = store.initial.bytes.subarray(from, to).findIndex((byte, i) => byte !== after[from + i]);
    if (at < 0) continue;
    throw new Fault(
      'write between tensors',
      `Stray write: the kernel wrote to byte ${from + at} of ${store.name}, where no tensor lies. Look for an offset that is not added.`,
    );
  }
}
