import type { Variable } from '../../wgsl/ir.js';
import { type ScalarName, scalarOf } from '../../wgsl/types.js';
import type { SamplePoint, SamplerBinding, Texel, TextureBinding } from '../bindings.js';
import type { Missing } from '../findings.js';
import type { Invocation } from './invocation.js';
import type { Races } from './races.js';
import { readUndefined } from './region.js';
import type { Services } from './services.js';

/** Names the texel at a byte offset of a storage texture, which has one level. */
export function texelName(variable: Variable, view: TextureBinding, offset: number): string {
  const [width, height] = view.sizeAt(0);
  const position = (offset - view.locate(0, 0, 0, 0, 0)) / view.texelBytes;
  const slice = Math.floor(position / (width * height));
  const coordinates = [position % width, Math.floor(position / width) % height, ...(slice > 0 ? [slice] : [])];
  return `${variable.name} at (${coordinates.join(', ')})`;
}

/** A texture during a run. Each built-in leaves its result in `texel`. */
export class TextureRegion {
  readonly texel: Texel = new Float64Array(4);
  private readonly scalar: ScalarName;
  private readonly before: Uint8Array;

  constructor(
    private readonly services: Services,
    readonly variable: Variable,
    readonly view: TextureBinding,
    private readonly races: Races | undefined,
  ) {
    this.scalar = scalarOf(variable.type);
    this.before = new Uint8Array(view.texelBytes);
  }

  private map(texel: Texel, change: (value: number, channel: number) => number): void {
    for (let i = 0; i < 4; i++) texel[i] = change(texel[i]!, i);
  }

  private read(offset: number, out: Texel, site: number, self: Invocation): void {
    const { services, races, scalar, view } = this;
    view.decode(offset, out);
    if (scalar === 'f32') for (let i = 0; i < 4; i++) out[i] = services.floats.input(out[i]!, 4 * offset + i, false);
    const racy = races?.read(offset, self.handleClock, site) && races.racy;
    const origin = view.memory.originAt(offset);
    const name = () => texelName(this.variable, view, offset);
    if (racy) this.map(out, (value) => services.undefinedValues.meet(value, scalar, site, 'race', racy));
    else if (origin) this.map(out, (value) => readUndefined(services, origin, name, [value, scalar], site, self));
  }

  private roundTexel(): void {
    const { texel } = this;
    if (this.scalar === 'f32') for (let i = 0; i < 4; i++) texel[i] = this.services.floats.round(texel[i]!, false);
  }

  private missing(what: () => Missing, scalar: ScalarName, site: number, self: Invocation): void {
    this.map(this.texel, () => this.services.bounds.readOf(what, false, scalar, site, self));
  }

  private noLevel(kind: 'level' | 'level size', index: number): Missing {
    return { kind, texture: this.variable.name, index, count: this.view.levels };
  }

  dimensions(level: number, site: number, self: Invocation): void {
    if (level >= 0 && level < this.view.levels) this.texel.set(this.view.sizeAt(level));
    else this.missing(() => this.noLevel('level size', level), 'u32', site, self);
  }

  loadTexel(x: number, y: number, z: number, layer: number, level: number, site: number, self: Invocation): void {
    const { view, variable } = this;
    const offset = view.locate(x, y, z, layer, level);
    if (offset >= 0) {
      this.read(offset, this.texel, site, self);
      return this.roundTexel();
    }
    const what = (): Missing => {
      const texture = variable.name;
      if (level < 0 || level >= view.levels) return this.noLevel('level', level);
      if (layer < 0 || layer >= view.layers) return { kind: 'layer', texture, index: layer, count: view.layers };
      const axes = view.sizeAt(level)[2] > 1 || z !== 0 ? 3 : 2;
      return { kind: 'texel', texture, at: [x, y, z].slice(0, axes), size: view.sizeAt(level).slice(0, axes) };
    };
    this.missing(what, this.scalar, site, self);
  }

  /** Outside the texture it does nothing, as WGSL says. */
  // prettier-ignore
  storeTexel(x: number, y: number, z: number, layer: number, r: number, g: number, b: number, a: number, site: number, self: Invocation): void {
    const { view, texel, before } = this;
    const { memory, texelBytes } = view;
    const offset = view.locate(x, y, z, layer, 0);
    if (offset < 0) return;
    for (let i = 0; i < texelBytes; i++) before[i] = memory.bytes[offset + i]!;
    texel[0] = r;
    texel[1] = g;
    texel[2] = b;
    texel[3] = a;
    view.encode(offset, texel, this.services.floats.storeLean);
    memory.marks?.fill(0, offset >> 1, (offset + texelBytes + 1) >> 1);
    let changes = false;
    for (let i = 0; i < texelBytes; i++) changes ||= before[i] !== memory.bytes[offset + i];
    this.races?.write(offset, self.handleClock, site, changes);
  }

  sample(sampler: SamplerBinding, point: SamplePoint, site: number, self: Invocation): void {
    const read = (offset: number, out: Texel) => this.read(offset, out, site, self);
    this.view.sample(sampler, point, read, this.services.floats.filterLean, this.texel);
    this.roundTexel();
  }

  /** `textureSampleBaseClampToEdge`, which stays half a texel inside. */
  sampleWithinEdges(sampler: SamplerBinding, point: SamplePoint, site: number, self: Invocation): void {
    const inside = (coordinate: number, side: number) => Math.min(Math.max(coordinate, 0.5 / side), 1 - 0.5 / side);
    const [width, height] = this.view.sizeAt(0);
    const [u, v] = point.coordinates;
    this.sample(sampler, { ...point, coordinates: [inside(u, width), inside(v, height), 0] }, site, self);
  }

  gather(sampler: SamplerBinding, point: SamplePoint, channel: number, site: number, self: Invocation): void {
    this.view.gather(sampler, point, channel, (offset, out) => this.read(offset, out, site, self), this.texel);
    this.roundTexel();
  }
}
