// Loads TensorFlow.js's packages, which are optional peers, only when a check needs them.
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type * as Core from '@tensorflow/tfjs-core';
import type * as Layers from '@tensorflow/tfjs-layers';
import { CheckError, messageOf } from '../../core/errors.js';
import { Unavailable } from '../backend.js';
import { findPackage, notInstalled } from '../peers.js';

export type Tf = typeof Core;
export type Tfl = typeof Layers;

const CORE = '@tensorflow/tfjs-core';
const require = createRequire(import.meta.url);

function locate(name: string): string {
  const entry = findPackage(name);
  if (!entry) throw new Unavailable(notInstalled(name));
  return entry;
}

let core: Tf | undefined;

/** TensorFlow.js's core: the same copy that the user's code imports. */
export function loadCore(): Tf {
  return (core ??= require(locate(CORE)) as Tf);
}

export function isLoaded(name: string): boolean {
  const entry = findPackage(name);
  return entry !== undefined && entry in require.cache;
}

/** The folder and version of the core that is seen from a file. */
function coreSeenFrom(file?: string) {
  const manifest = findPackage(`${CORE}/package.json`, file);
  return manifest && { folder: dirname(manifest), version: (require(manifest) as { version: string }).version };
}

/** A package registers its kernels, or every gradient, as it loads. That must not undo what the user has registered. */
function keepingRegistrations<T>(load: () => T): T {
  const globals = Reflect.get(globalThis, '_tfGlobals') as Map<string, Map<string, unknown>> | undefined;
  const registries = ['gradRegistry', 'kernelRegistry'].flatMap((name) => globals?.get(name) ?? []);
  const saved = registries.map((registry) => ({ registry, entries: [...registry] }));
  try {
    return load();
  } finally {
    for (const { registry, entries } of saved) for (const [key, entry] of entries) registry.set(key, entry);
  }
}

/** Loads a package that extends the core, once it is sure that both see one copy. `via` is a package in between. */
export function loadPeer<T>(name: string, via?: string): T {
  const entry = locate(name);
  const ours = coreSeenFrom(locate(CORE));
  const theirs = coreSeenFrom((via && findPackage(via, entry)) || entry);
  if (ours && theirs && theirs.folder !== ours.folder) {
    throw new Unavailable(
      `there are two copies of ${CORE}, whose tensors do not mix: ${ours.version} in ${ours.folder}, and ` +
        `${theirs.version} in ${theirs.folder}, which ${name} uses. ` +
        `Run: npm install --save-dev ${name}@${ours.version} && npm dedupe`,
    );
  }
  try {
    return keepingRegistrations(() => require(entry) as T);
  } catch (cause) {
    throw new Unavailable(`${name} did not load (${messageOf(cause).split('\n')[0]}). Run: npm rebuild ${name}`, {
      cause,
    });
  }
}

let layers: Tfl | undefined;

/**
 * The core and tfjs-layers, for `where`, which cannot go on without them. In Node it is tfjs-layers that brings the
 * gradients of the core's operations.
 */
export function loadLayers(where: string): { tf: Tf; tfl: Tfl } {
  try {
    const tf = loadCore();
    return { tf, tfl: (layers ??= loadPeer<Tfl>('@tensorflow/tfjs-layers')) };
  } catch (cause) {
    throw cause instanceof Unavailable ? new CheckError(`${where}: ${cause.message}`, { cause }) : cause;
  }
}
