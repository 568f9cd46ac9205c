// What a kind of check tells the binder: where a signature's tensors or a stencil's fields lie, and its conventions.
import type { Variable } from '../../wgsl/ir.js';
import type { Entry } from '../module.js';
import type { BufferResource, Store } from '../work.js';

/** The part that is known without any sizes. */
export interface Naming {
  /** Whether the store of a name holds tensors or fields. `variable` is one that it would be bound to. */
  holds(name: string, variable: Variable | undefined): boolean;
  /** Whether the case's value of a name takes the place of an override's default. If absent, every value does. */
  replacesDefault?(name: string, entry: Entry): boolean;
  /** The problem and its remedy, for a name that is neither held nor scratch. */
  noStore(name: string): string;
  /** The same, where no value has the `name` of `what`, which is such as `the uniform p.scale`. */
  noValue(what: string, name: string): string;
}

export interface Layout {
  readonly naming: Naming;
  /** What the size of a scratch buffer counts: the elements of its array, or 4-byte words. */
  readonly scratchUnit: 'elements' | 'words';
  /** Whether `arrayLength` counts a last element that is partly padding. */
  readonly countsPartialElements: boolean;
  /** The store of a name that `naming` holds, with its values in it. It is the same one each time. */
  storeOf(name: string): Store;
  /** Gives a new scratch buffer any values that it starts with. */
  fillScratch?(store: BufferResource): void;
}
