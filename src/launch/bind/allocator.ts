// Makes the buffers and textures of one case, each large enough for every pass that binds it.
import { discard } from '../../core/assume.js';
import { Memory } from '../../simulator/memory.js';
import type { TextureFormat } from '../../simulator/textures/formats.js';
import type { Variable } from '../../wgsl/ir.js';
import { byteSizeOf } from '../../wgsl/layout.js';
import type { TextureType } from '../../wgsl/types.js';
import { leavesOf, openLevelOf } from '../layout/leaves.js';
import { type Poison, poisoned } from '../poison.js';
import type { BufferResource, Store, TextureResource } from '../work.js';
import type { BindingDevice } from './device.js';
import type { Plan } from './plan.js';
import { rankOf } from './textures.js';
import type { StoreViews } from './views.js';

/** `'values'` is poison that is about to get values. Its padding is zero, like the rest of a partial last vector. */
export type Start = 'poison' | 'values' | 'zeros';

const wholeWords = (bytes: number) => 4 * Math.max(1, Math.ceil(bytes / 4));

/** The size at which a variable sees all of so many bytes, in whole elements. */
export function sizeSeenBy({ type }: Variable, bytes: number): number {
  const open = openLevelOf(leavesOf(type));
  const whole = open ? open.offset + Math.ceil((bytes - open.offset) / open.stride) * open.stride : 0;
  return wholeWords(Math.max(bytes, whole, byteSizeOf(type)));
}

export class Allocator {
  private readonly unpadded = new Map<Store, number>();

  constructor(
    readonly views: StoreViews,
    readonly plan: Plan,
    private readonly device: Pick<BindingDevice, 'checkSize'>,
    private readonly poison: Poison,
  ) {}

  /** The store at the other end of the first copy that one takes part in. */
  partnerOf(name: string): string | undefined {
    const pairs = this.plan.steps.flatMap((step) => ('copy' in step ? [[step.copy, step.to]] : []));
    return pairs.find((pair) => pair.includes(name))?.find((other) => other !== name);
  }

  /** The store whose views tell the type of one: itself, or its partner if only copies touch it. */
  typedBy(name: string): string {
    return this.views.variableOf(name) ? name : (this.partnerOf(name) ?? name);
  }

  /** The first variable that a store is bound to, but for uniforms, which may only share its name. */
  variableOf(name: string): Variable | undefined {
    return this.views.variablesOf(this.typedBy(name)).find(({ space }) => space === 'storage' || space === 'handle');
  }

  /** A buffer for `bytes` of data, padded to whole elements of every array that it is bound as. */
  buffer(name: string, bytes: number, start: Start): BufferResource {
    const variables = this.views.variablesOf(this.typedBy(name)).filter(({ space }) => space !== 'handle');
    const types = variables.map(({ type }) => type);
    const [own] = types;
    const unpaddable = types.filter((type) => type === own || !openLevelOf(leavesOf(type)));
    const data = wholeWords(Math.max(bytes, ...unpaddable.map(byteSizeOf)));
    const size = Math.max(data, ...variables.map((variable) => sizeSeenBy(variable, data)));
    this.device.checkSize(size, `The binding ${name}`);
    const dtype = (own && leavesOf(own).at(-1)?.dtype) ?? 'float32';
    const initial = start === 'zeros' ? new Memory(size) : poisoned(size, this.poison[dtype]);
    if (start === 'values') initial.clear(data, size - data);
    const store = { kind: 'buffer', name, initial } as const;
    this.unpadded.set(store, data);
    return store;
  }

  /** The bytes of a store in front of its padding. */
  dataSizeOf(store: Store): number {
    return this.unpadded.get(store) ?? store.initial.size;
  }

  /** A texture of poison. `shape` starts with its sizes, of which the last runs along x. */
  texture(name: string, type: TextureType, format: TextureFormat, shape: readonly number[]): TextureResource {
    const [width = 1, height = 1, depth = 1] = shape.slice(0, rankOf(type)).reverse();
    const bytes = width * height * depth * format.texelBytes;
    if (bytes === 0) discard();
    this.device.checkSize(bytes, `The texture ${name}`);
    const initial = poisoned(bytes, this.poison[format.scalar === 'f32' ? 'float32' : 'uint32']);
    return { kind: 'texture', name, format, dimension: type.dimension, size: [width, height, depth], initial };
  }
}
