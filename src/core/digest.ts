// Short hashes of texts, values and records.
import type { Stored } from './choice.js';
import { isPlainObject } from './options.js';
import { mix32 } from './random.js';

/** Eight hex digits that tell texts apart. It guards against accidents, not against attackers. */
export function digest(text: string): string {
  let hash = text.length;
  for (let i = 0; i < text.length; i++) hash = mix32(hash + text.charCodeAt(i) + 0x9e3779b9);
  return (hash >>> 0).toString(16).padStart(8, '0');
}

/** Instances of classes count by their shape and dtype alone, so that no tensor is computed and a class may grow. */
function outline(value: unknown, depth: number): unknown {
  if (typeof value === 'function' || typeof value === 'symbol' || depth > 12) return typeof value;
  if (typeof value !== 'object' || value === null) return `${typeof value} ${String(value)}`;
  if (Array.isArray(value)) return value.map((item) => outline(item, depth + 1));
  if (isPlainObject(value)) return Object.entries(value).map(([key, item]) => [key, outline(item, depth + 1)]);
  return ['dtype', 'shape'].map((key) => outline(Reflect.get(value, key), depth + 1));
}

/** Tells whether a record, replayed, still gives the value that it was made for. Replay tokens hold it. */
export function fingerprint(value: unknown): string {
  return digest(JSON.stringify(outline(value, 0)));
}

/** A 53-bit hash of a record. The shrinker keeps one for each case that it has tried, in place of the record. */
export function recordKey(record: readonly Stored[]): number {
  let low = 0;
  let high = 0;
  const add = (word: number) => {
    low = mix32((low + word + 0x9e3779b9) | 0);
    high = mix32(high ^ word) + low;
  };
  const visit = (item: Stored) => {
    if (typeof item === 'number' && item === (item | 0)) {
      add(0);
      add(item);
    } else if (Array.isArray(item)) {
      add(item.length + 1);
      for (const inner of item as Stored[]) visit(inner);
    } else {
      const text = JSON.stringify(item);
      add(-text.length);
      for (let i = 0; i < text.length; i++) add(text.charCodeAt(i));
    }
  };
  visit(record);
  return (high >>> 11) * 2 ** 32 + (low >>> 0);
}
