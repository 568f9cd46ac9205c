// What a kernel's shaders tell of the sizes that are worth trying.
import type { NamedValues } from '../../launch/layout/fields.js';
import { sizeOf } from '../../tensor/shape.js';
import type { Bindings } from '../bind/bindings.js';
import type { KernelSpec } from '../spec.js';
import { measurer } from './grid.js';
import type { SizeHints } from './sides.js';

/** No larger number is taken for the side of a tile. */
const LARGEST_TILE = 1024;

export function sizeHintsOf(spec: KernelSpec, bindings: Bindings, parameters: NamedValues | undefined): SizeHints {
  const entries = bindings.stores.uses.map(({ entry }) => entry);
  // The arrays of a shader that is written for each case have whatever room that case needs.
  const isFixed = typeof spec.shader === 'object';
  const overrides = entries.flatMap(({ module }) => module.overrides.map(({ name }) => name));
  const tiles = [
    ...entries.flatMap(({ workgroupSize }) => [...workgroupSize, sizeOf(workgroupSize)]),
    ...entries.flatMap(({ usage }) => usage?.namedIntegers ?? []),
    ...Object.values(spec.constants).map(Number),
  ].filter((size) => Number.isInteger(size) && size > 1 && size <= LARGEST_TILE);
  return {
    tensors: bindings.arguments.map(({ core, room }) => ({
      core,
      room: isFixed ? room : { ...room, count: undefined },
    })),
    told: new Set([...bindings.namedFields().flatMap(({ names }) => names), ...overrides]),
    tiles: tiles.length > 0 ? tiles : [8],
    caps: entries.flatMap(({ usage }) => usage?.integers ?? []),
    measure: measurer(spec, bindings, parameters),
  };
}
