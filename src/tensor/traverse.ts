// Finds, copies and replaces the tensors anywhere in a case's inputs.
import { isPlainObject } from '../core/options.js';
import type { DType } from './dtype.js';
import { isHostTensor, type LazyTensor } from './host-tensor.js';

/**
 * Replaces each value that `matches`, wherever it sits in arrays and plain objects. A container that holds none is
 * returned as it is, and so is one that holds itself.
 */
export function replaceAll<T>(
  root: unknown,
  matches: (value: unknown) => value is T,
  replace: (value: T) => unknown,
): unknown {
  const seen = new Map<unknown, unknown>();
  const visit = (value: unknown): unknown => {
    if (typeof value !== 'object' || value === null) return value;
    if (!seen.has(value)) {
      seen.set(value, value);
      seen.set(value, matches(value) ? replace(value) : rebuild(value));
    }
    return seen.get(value);
  };
  const rebuild = (value: object): unknown => {
    if (Array.isArray(value)) {
      const items = value.map(visit);
      return items.every((item, i) => Object.is(item, value[i])) ? value : items;
    }
    if (!isPlainObject(value)) return value;
    const entries = Object.entries(value).map(([key, item]) => [key, visit(item)] as const);
    if (entries.every(([key, item]) => Object.is(item, value[key]))) return value;
    return Object.setPrototypeOf(Object.fromEntries(entries), Object.getPrototypeOf(value) as object | null);
  };
  return visit(root);
}

export function mapTensors(root: unknown, replace: (tensor: LazyTensor<DType>) => unknown): unknown {
  return replaceAll(root, isHostTensor, replace);
}

export function tensorsIn(root: unknown): LazyTensor<DType>[] {
  const found: LazyTensor<DType>[] = [];
  mapTensors(root, (tensor) => (found.push(tensor), tensor));
  return found;
}

/** The same values, with tensors that can be read and written without touching the originals. */
export function copyTensors<T>(root: T): T {
  return mapTensors(root, (tensor) => tensor.copy()) as T;
}
