// Calls of the texture built-ins, which `TextureRegion` carries out.
import type { Expression } from '../../wgsl/ir.js';
import { itemAt } from '../../core/present.js';
import { coordinateCount } from '../../wgsl/resolve/intrinsics.js';
import { scalarsOf, type TextureType } from '../../wgsl/types.js';
import type { Atom } from './code.js';
import { atomsOf, type Context, pointerOf } from './context.js';
import { valueOfWord } from './integers.js';
import { coerce } from './scalars.js';
import { scalars, type Value } from './values.js';

type Intrinsic = Extract<Expression, { kind: 'intrinsic' }>;

/** Always three, with zeroes for those that a texture lacks. */
const padded = (coordinates: readonly Atom[]) => [...coordinates, '0', '0', '0'].slice(0, 3).join(', ');

/** The method to call, and its arguments. `rest` holds the numbers that follow the texture and the sampler. */
function methodCall(name: string, texture: TextureType, rest: string[], sampler: Atom, channel: Atom, site: number) {
  if (name === 'textureDimensions') return `dimensions(${rest[0] ?? 0}, ${site}, self)`;
  const coordinates = padded(rest.splice(0, coordinateCount(texture)));
  const layer = texture.dimension === '2d-array' ? rest.shift() : '0';
  if (name === 'textureLoad') return `loadTexel(${coordinates}, ${layer}, ${rest[0] ?? 0}, ${site}, self)`;
  if (name === 'textureStore') return `storeTexel(${coordinates}, ${layer}, ${rest.join(', ')}, ${site}, self)`;
  const level = name === 'textureSampleLevel' ? rest.shift() : '0';
  const point = `{ coordinates: [${coordinates}], offset: [${padded(rest)}], layer: ${layer}, level: ${level} }`;
  if (name === 'textureGather') return `gather(${sampler}, ${point}, ${channel}, ${site}, self)`;
  return `${name === 'textureSampleLevel' ? 'sample' : 'sampleWithinEdges'}(${sampler}, ${point}, ${site}, self)`;
}

export function writeTextureCall(context: Context, call: Intrinsic, values: readonly Value[]): Value {
  const { code, unit, places } = context;
  const { name, args, type, span } = call;
  const [texture, sampler] = values.filter(({ kind }) => kind === 'pointer').map(pointerOf);
  if (texture?.type.kind !== 'texture' || texture.root.kind !== 'region')
    throw new TypeError(`${name} needs a texture.`);
  const { region } = places.regionOf(texture);
  if (name === 'textureNumLayers') return scalars([code.constant(`${region}.view.layers`)]);
  if (name === 'textureNumLevels') return scalars([code.constant(`${region}.view.levels`)]);
  if (name !== 'textureDimensions') unit[name === 'textureStore' ? 'written' : 'read'].add(texture.root.variable);

  const numbers = values.flatMap((value, i) => {
    const types = scalarsOf(itemAt(args, i).type);
    return value.kind === 'pointer' ? [] : atomsOf(value).map((atom, j) => valueOfWord(atom, itemAt(types, j)));
  });
  const channel = (name === 'textureGather' && numbers.shift()) || '0';
  const samplerName = sampler ? places.regionOf(sampler).region : '';
  code.line(`${region}.${methodCall(name, texture.type, numbers, samplerName, channel, unit.site({ span }))};`);
  return scalars(scalarsOf(type).map((scalar, i) => code.constant(coerce(`${region}.texel[${i}]`, scalar))));
}
