// Keeps a buffer's padding out of sight where it would pass for data. A host would give the binding or the copy a size.
// A step has none, so it goes through a buffer of that size.
import { Memory } from '../../simulator/memory.js';
import type { Copy, Dispatch, Step, Store } from '../work.js';
import { type Allocator, sizeSeenBy } from './allocator.js';

const copy = (from: Store, to: Store): Copy => ({ kind: 'copy', from, to });

const standIn = ({ name }: Store, size: number): Store => ({ kind: 'buffer', name, initial: new Memory(size) });

/** A shader that takes `arrayLength` for the size of its data must not be told the padded size. */
export function withPaddingHidden(dispatch: Dispatch, allocator: Allocator, countsPartial: boolean): Step[] {
  const { entry } = dispatch;
  const bindings = new Map(dispatch.bindings);
  const before: Copy[] = [];
  const after: Copy[] = [];
  for (const [variable, store] of dispatch.bindings) {
    const measures = entry.usage?.measured.has(variable.name) ?? entry.module.source.code.includes('arrayLength');
    if (store.kind !== 'buffer' || !measures) continue;
    const data = allocator.dataSizeOf(store);
    // A binding holds at least one element, however little data there is.
    const size = Math.max(data, sizeSeenBy(variable, countsPartial ? data : 0));
    if (size >= store.initial.size) continue;
    const shorter = standIn(store, size);
    bindings.set(variable, shorter);
    before.push(copy(store, shorter));
    if (entry.mayWrite(variable)) after.push(copy(shorter, store));
  }
  return [...before, { ...dispatch, bindings }, ...after];
}

/** The padding of a source must not land on data of a longer target. */
export function copyWithoutPadding(from: Store, to: Store, allocator: Allocator): Copy[] {
  const data = allocator.dataSizeOf(from);
  if (data === from.initial.size || data >= allocator.dataSizeOf(to)) return [copy(from, to)];
  const shorter = standIn(from, data);
  return [copy(from, shorter), copy(shorter, to)];
}
