// Makes a buffer or a texture that only the passes use.
import { show } from '../../core/options.js';
import { formatNamed } from '../../simulator/textures/formats.js';
import { sizeOf } from '../../tensor/shape.js';
import { leavesOf, openLevelOf } from '../layout/leaves.js';
import type { Store } from '../work.js';
import type { Allocator } from './allocator.js';
import type { Layout } from './layout.js';
import type { Scope } from './scope.js';
import { formatFor, rankOf, type TextureUse } from './textures.js';

/** No pass can write a texture that has no storage format, so it needs the format of what is copied into it. */
function copiedFormat(name: string, use: TextureUse, allocator: Allocator, layout: Layout) {
  const partner = use.storageFormat ? undefined : allocator.partnerOf(name);
  if (partner === undefined) return undefined;
  const store = layout.naming.holds(partner, allocator.variableOf(partner)) ? layout.storeOf(partner) : undefined;
  if (store?.kind === 'texture') return store.format;
  return formatNamed(allocator.views.textureUse(partner)?.storageFormat ?? '');
}

export function makeScratch(name: string, allocator: Allocator, layout: Layout, scope: Scope): Store {
  const { views, plan } = allocator;
  const size = Object.hasOwn(plan.scratch, name) ? plan.scratch[name] : 1;
  const shape = [size].flat() as number[];
  const isAtLeast = (least: number) => shape.every((side) => Number.isInteger(side) && side >= least);
  const use = views.textureUse(allocator.typedBy(name));
  if (use) {
    const rank = rankOf(use.type);
    if (shape.length < rank || !isAtLeast(1))
      throw scope.error(`scratch.${name} gave ${show(size)}, but must give the texture's shape, such as [h, w].`);
    const format = formatFor(use, shape[rank] ?? 4, copiedFormat(name, use, allocator, layout), scope);
    return allocator.texture(name, use.type, format, shape);
  }
  const unit = layout.scratchUnit;
  if (!isAtLeast(0))
    throw scope.error(`scratch.${name} gave ${show(size)}, but must give a whole number of ${unit}. Use Math.ceil.`);
  const variable = views.variableOf(allocator.typedBy(name));
  if (!variable && unit === 'elements') throw scope.error(`no pass binds ${name}, so its type is not known.`);
  const leaves = variable ? leavesOf(variable.type) : [];
  const { offset = 0, stride = 0 } = unit === 'words' ? { stride: 4 } : { ...openLevelOf(leaves) };
  // Counters, and all that lies among them, are taken to be cleared.
  const start = leaves.some(({ atomic }) => atomic) ? 'zeros' : 'poison';
  const store = allocator.buffer(name, offset + sizeOf(shape) * stride, start);
  layout.fillScratch?.(store);
  return store;
}
