import type { Random } from './random.js';

/** What one choice holds: a number, or a plain object that survives JSON. Never an array, which would be a span. */
export type Choice = number | object;

/** A record of choices as it is stored and edited: spans are arrays, choices are anything else. */
export type Stored = Choice | readonly Stored[];

/** Which end of a sized choice survives when it is replayed at a smaller size. */
export type Anchor = 'start' | 'end';

/**
 * A stretch of shrinking. It is a coroutine, so that the same code serves the asynchronous runner and fast-check's
 * synchronous streams: what it yields is private to the shrinker, and kinds only pass it on with `yield*`.
 */
export type Steps<R = void> = Generator<unknown, R, boolean>;

/** Tries one edit, and tells whether the case still failed and so was kept. */
export type Attempt<C> = (candidate: C) => Steps<boolean>;

/** One type of choice, together with the constraints under which it is being made. */
export interface ChoiceKind<C extends Choice> {
  /** True if `restore` depends on the anchor. */
  readonly anchored?: boolean;
  random(random: Random): C;
  simplest(): C;
  /** Fits a stored choice, which may come from a file or from other constraints, or gives undefined if it cannot. */
  restore(stored: unknown, anchor: Anchor): C | undefined;
  /** Choices are ordered by this key, compared item by item. Lower is simpler. */
  complexity(choice: C): readonly number[];
  /** Proposes simpler choices. */
  simplify(choice: C, attempt: Attempt<C>): Steps;
}

export interface Leaf {
  readonly kind: ChoiceKind<Choice>;
  readonly choice: Choice;
}

export interface Span {
  readonly label: string;
  readonly children: (Span | Leaf)[];
  /** Set on a span made by `repeat`: how many children it must keep. */
  readonly minItems?: number;
}

export function isSpan(node: Span | Leaf): node is Span {
  return 'children' in node;
}

/** What a node is replaced with in its parent: nothing, one item or several. */
export type Edits = ReadonlyMap<Span | Leaf, readonly Stored[]>;

/** The stored form of a span, after the edits. */
export function store(span: Span, edits?: Edits): Stored[] {
  const items: Stored[] = [];
  for (const child of span.children) {
    const replacement = edits?.get(child);
    if (replacement) items.push(...replacement);
    else items.push(isSpan(child) ? store(child, edits) : child.choice);
  }
  return items;
}

/** The span and all that lies under it, in the order drawn. */
export function flatten(span: Span, nodes: (Span | Leaf)[] = []): (Span | Leaf)[] {
  nodes.push(span);
  for (const child of span.children) {
    if (isSpan(child)) flatten(child, nodes);
    else nodes.push(child);
  }
  return nodes;
}

function compareKeys(a: readonly number[], b: readonly number[]): number {
  for (let i = 0; i < a.length && i < b.length; i++) if (a[i] !== b[i]) return a[i]! < b[i]! ? -1 : 1;
  return a.length - b.length;
}

/** The order that shrinking descends: fewer nodes first, then simpler choices, earliest first. */
export function compareRecords(a: readonly (Span | Leaf)[], b: readonly (Span | Leaf)[]): number {
  if (a.length !== b.length) return a.length - b.length;
  const key = (node: Span | Leaf) => (isSpan(node) ? [] : node.kind.complexity(node.choice));
  for (let i = 0; i < a.length; i++) {
    const order = compareKeys(key(a[i]!), key(b[i]!));
    if (order !== 0) return order;
  }
  return 0;
}

/** A stored choice's fields, for `restore` to check one by one. Empty if it is not an object. */
export function fieldsOf(stored: unknown): Readonly<Record<string, unknown>> {
  return typeof stored === 'object' && stored !== null ? (stored as Record<string, unknown>) : {};
}

export function isIntegerList(value: unknown, min: number, max: number): value is number[] {
  return Array.isArray(value) && value.every((item) => Number.isInteger(item) && item >= min && item <= max);
}
