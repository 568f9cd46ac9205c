import { present } from '../../core/present.js';

/** A priority queue. The lowest priority leaves first, and among equals, the latest to come. */
export class Heap<T> {
  private readonly entries: { item: T; priority: number; order: number }[] = [];
  private pushed = 0;

  private precedes(i: number, j: number): boolean {
    const a = this.entries[i];
    const b = present(this.entries[j]);
    return a !== undefined && (a.priority - b.priority || b.order - a.order) < 0;
  }

  private swap(i: number, j: number): void {
    const entry = present(this.entries[i]);
    this.entries[i] = present(this.entries[j]);
    this.entries[j] = entry;
  }

  push(item: T, priority: number): void {
    let at = this.entries.push({ item, priority, order: this.pushed++ }) - 1;
    for (let parent = (at - 1) >> 1; at > 0 && this.precedes(at, parent); parent = (at - 1) >> 1) {
      this.swap(at, parent);
      at = parent;
    }
  }

  pop(): T | undefined {
    const { entries } = this;
    if (entries.length > 1) this.swap(0, entries.length - 1);
    const top = entries.pop();
    for (let at = 0; 2 * at + 1 < entries.length;) {
      const child = 2 * at + (this.precedes(2 * at + 2, 2 * at + 1) ? 2 : 1);
      if (!this.precedes(child, at)) break;
      this.swap(at, child);
      at = child;
    }
    return top?.item;
  }
}
