// What a shrink pass works on, and the helpers that passes share. A pass proposes edits to the record. It need not
// know what the choices mean: the generator runs again on each edit, and only a simpler, valid case reaches the test.
import { type Edits, isSpan, type RecordNode, type Span, type Steps, store, type Stored } from '../choice.js';

/** `invalid` means that the generator refused the edit, as a filter does. The test was not run. */
export type EditResult = 'kept' | 'rejected' | 'invalid';

export interface Workbench {
  /** The record, flattened. A kept edit replaces it; the nodes before the edit keep their positions. */
  readonly nodes: readonly RecordNode[];
  /** Numbers that a search has ended on. To meet one again is a sign that it is as low as it goes. */
  readonly settled: Set<bigint>;
  /** Ends the shrinking if its time is up. Each edit does so; call it in a loop that may go long without one. */
  checkTime(): void;
  tryEdits(edits: Edits): Steps<EditResult>;
  /** True if the edits were kept. */
  attempt(edits: Edits): Steps<boolean>;
  /** The record that the edits would give. It costs no run of the test. */
  preview(edits: Edits): Span | undefined;
}

export type Pass = (bench: Workbench) => Steps;

export type Edit = readonly [node: RecordNode, replacement: readonly Stored[]];

export const storedOf = (node: RecordNode): Stored => (isSpan(node) ? store(node) : node.choice);

export const removal = (node: RecordNode): Edit => [node, []];

/** An empty span replays as the simplest of its kind. */
export const reset = (node: RecordNode): Edit => [node, [[]]];

export const replacement = (node: RecordNode, by: RecordNode): Edit => [node, [storedOf(by)]];

export type List = Span & { readonly minItems: number };

export const isList = (node: RecordNode | undefined): node is List =>
  node !== undefined && isSpan(node) && node.minItems !== undefined;

/** True if a reset could not change the node. To know that saves a replay, and a long list has thousands to save. */
export function isSimplest(node: RecordNode): boolean {
  if (isSpan(node)) return node.children.length <= (node.minItems ?? Infinity) && node.children.every(isSimplest);
  const { numbers } = node.kind;
  return numbers?.scalar === true && numbers.read(node.choice).every(({ value, toward }) => value === toward);
}

/** The span now at a position. */
export function spanAt(bench: Workbench, at: number): Span | undefined {
  const node = bench.nodes[at];
  return node && isSpan(node) ? node : undefined;
}

/** The positions of the spans, first to last. It follows the record as edits are kept. */
export function* spanPositions(bench: Workbench): Generator<[at: number, span: Span]> {
  for (let at = 0; at < bench.nodes.length; at++) {
    const span = spanAt(bench, at);
    if (span) yield [at, span];
  }
}

/** The children of the span now at a position. */
export const childrenAt = (bench: Workbench, at: number): readonly RecordNode[] => spanAt(bench, at)?.children ?? [];

/** How many items the list now at a position can lose. */
export const spareAt = (bench: Workbench, at: number): number =>
  childrenAt(bench, at).length - (spanAt(bench, at)?.minItems ?? 0);

/** The lengths of runs to try: `longest`, then half of it, and so on. */
export function* halvings(longest: number, shortest = 1): Generator<number> {
  for (let size = longest; size >= shortest; size = size > 1 ? Math.ceil(size / 2) : 0) yield size;
}
