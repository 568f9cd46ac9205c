import { createRequire } from 'node:module';
import type * as Core from '@tensorflow/tfjs-core';
import { messageOf } from '../../core/errors.js';
import { Unavailable } from '../backend.js';
import { findPackage } from '../peers.js';

export type Tf = typeof Core;

const CORE = '@tensorflow/tfjs-core';
const require = createRequire(import.meta.url);

function locate(name: string): string {
  const entry = findPackage(name);
  if (!entry) throw new Unavailable(`${name} is not installed. Run: npm install --save-dev ${name}`);
  return entry;
}

/** TensorFlow.js's core: the same copy that the user's code imports. */
export function loadCore(): Tf {
  return require(locate(CORE)) as Tf;
}

/** Loads a package that extends the core, once it is sure that both see one copy. `via` is a package in between. */
export function loadPeer<T>(name: string, via?: string): T {
  const entry = locate(name);
  const [ours, theirs] = [locate(CORE), findPackage(CORE, (via && findPackage(via, entry)) || entry)];
  if (theirs && theirs !== ours) {
    throw new Unavailable(
      `there are two copies of ${CORE} (${ours} and ${theirs}), whose tensors do not mix. ` +
        `Install ${name} and ${CORE} at the same version, then run: npm dedupe`,
    );
  }
  try {
    return require(entry) as T;
  } catch (cause) {
    throw new Unavailable(`${name} did not load (${messageOf(cause).split('\n')[0]}). Run: npm rebuild ${name}`, {
      cause,
    });
  }
}
