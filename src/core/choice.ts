// The record of a case: a tree whose leaves are the choices that a generator made, and whose spans group them.
// A `Source` writes it, the shrinker edits it, and tokens and saved failures store it.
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

/** A whole number within a choice, with its closed bounds and the value that it shrinks toward. */
export interface WholeNumber {
  readonly value: bigint;
  readonly toward: bigint;
  readonly min: bigint;
  readonly max: bigint;
}

/** Shows the shrinker the whole numbers in a choice, so that it can change several at once, in different choices. */
export interface Numbers<C> {
  /** True if the choice is one number and nothing else. */
  readonly scalar: boolean;
  read(choice: C): readonly WholeNumber[];
  /** The choice with another value for the number that `read` gave at `index`. */
  write(choice: C, index: number, value: bigint): C;
}

/** One type of choice, together with the constraints under which it is being made. */
export interface ChoiceKind<C extends Choice> {
  /** True if `restore` depends on the anchor. */
  readonly anchored?: boolean;
  readonly numbers?: Numbers<C>;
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
  readonly children: RecordNode[];
  /** Set on a span made by `repeat`: how many children it must keep. */
  readonly minItems?: number;
  /** Set on a span made by `branch`: how many branches its first child picks among. */
  readonly branches?: number;
  /** Set on a span that is filled while the test runs: the choices that it will be filled from. Empty once it is. */
  planned?: readonly Stored[];
}

export type RecordNode = Span | Leaf;

export function isSpan(node: RecordNode): node is Span {
  return 'children' in node;
}

/** What a node is replaced with in its parent: nothing, one item or several. */
export type Edits = ReadonlyMap<RecordNode, readonly Stored[]>;

/** The stored form of a span, after the edits. */
export function store(span: Span, edits?: Edits): Stored[] {
  const items: Stored[] = [];
  for (const child of span.children) {
    const replacement = edits?.get(child);
    if (replacement) items.push(...replacement);
    else items.push(isSpan(child) ? store(child, edits) : child.choice);
  }
  return span.planned ? items.concat(span.planned.slice(span.children.length)) : items;
}

/** The span and all that lies under it, in the order drawn. */
export function flatten(node: RecordNode, nodes: RecordNode[] = []): RecordNode[] {
  nodes.push(node);
  if (isSpan(node)) for (const child of node.children) flatten(child, nodes);
  return nodes;
}

function compareKeys(a: readonly number[], b: readonly number[]): number {
  for (const [i, left] of a.entries()) {
    const right = b[i];
    if (right !== undefined && left !== right) return left < right ? -1 : 1;
  }
  return a.length - b.length;
}

const keyOf = (node: RecordNode) => (isSpan(node) ? [] : node.kind.complexity(node.choice));

/** The order that shrinking descends: fewer nodes first, then simpler choices, earliest first. */
export function compareRecords(a: readonly RecordNode[], b: readonly RecordNode[]): number {
  if (a.length !== b.length) return a.length - b.length;
  for (let i = 0; i < a.length; i++) {
    const left = a[i];
    const right = b[i];
    const order = left && right ? compareKeys(keyOf(left), keyOf(right)) : 0;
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
