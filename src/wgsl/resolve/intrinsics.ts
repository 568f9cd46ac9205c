// The types of the built-ins that involve memory or other invocations.
import type { Expression } from '../ir.js';
import { itemAt } from '../../core/present.js';
import { layOutStruct } from '../layout.js';
import type { Span } from '../source.js';
import { BOOL, scalarOf, scalarType, type TextureType, type Type, U32, vectorType, VOID } from '../types.js';
import { targetOf } from './build.js';
import { concretize, convertScalars } from './conversions.js';

/** From the arguments, and the type in the template list if there is one. */
type ResultType = (args: readonly Expression[], template: Type | undefined) => Type;

/** The value that the first argument is or points to. */
function valueType(args: readonly Expression[]): Type {
  const type = targetOf(itemAt(args, 0));
  return type.kind === 'atomic' ? scalarType(type.scalar) : type;
}

function textureOf(args: readonly Expression[]): TextureType {
  const textures = args.map(({ type }) => type).filter((type) => type.kind === 'texture');
  return itemAt(textures, 0);
}

/** How many coordinates address a texel, without the layer. */
export const coordinateCount = ({ dimension }: TextureType) => Number(dimension[0]);

const exchangeType: ResultType = (args) =>
  layOutStruct('__atomic_compare_exchange_result', [
    { name: 'old_value', type: valueType(args) },
    { name: 'exchanged', type: BOOL },
  ]);

const viewType: ResultType = (args, template) => {
  const { type } = itemAt(args, 0);
  return type.kind === 'pointer' && template ? { ...type, target: template } : VOID;
};

const RESULT_TYPES = new Map<string, ResultType>(
  Object.entries<ResultType>({
    'workgroupBarrier storageBarrier textureBarrier atomicStore textureStore': () => VOID,
    'arrayLength bufferLength textureNumLayers textureNumLevels': () => U32,
    'bufferView bufferArrayView': viewType,
    'workgroupUniformLoad atomicLoad atomicExchange': valueType,
    'atomicAdd atomicSub atomicMax atomicMin atomicAnd atomicOr atomicXor': valueType,
    atomicCompareExchangeWeak: exchangeType,

    textureDimensions: (args) => vectorType('u32', coordinateCount(textureOf(args))),
    'textureLoad textureGather textureSampleLevel textureSampleBaseClampToEdge': (args) =>
      vectorType(textureOf(args).scalar, 4),

    subgroupElect: () => BOOL,
    subgroupBallot: () => vectorType('u32', 4),
    'subgroupAll subgroupAny subgroupAnd subgroupOr subgroupXor subgroupMin subgroupMax': valueType,
    'subgroupAdd subgroupExclusiveAdd subgroupInclusiveAdd': valueType,
    'subgroupMul subgroupExclusiveMul subgroupInclusiveMul': valueType,
    'subgroupBroadcast subgroupBroadcastFirst': valueType,
    'subgroupShuffle subgroupShuffleUp subgroupShuffleDown subgroupShuffleXor': valueType,
    'quadBroadcast quadSwapX quadSwapY quadSwapDiagonal': valueType,
  }).flatMap(([names, result]) => names.split(' ').map((name) => [name, result] as const)),
);

/** An abstract argument takes its default type, unless it is a value to be stored. */
function convertArguments(name: string, args: readonly Expression[]): Expression[] {
  return args.map((arg, i) => {
    if (name.startsWith('atomic')) return convertScalars(arg, scalarOf(valueType(args)));
    const isTexel = name === 'textureStore' && i === args.length - 1;
    return isTexel ? convertScalars(arg, textureOf(args).scalar) : concretize(arg);
  });
}

/** Undefined if there is no such intrinsic. */
export function resolveIntrinsic(
  name: string,
  given: readonly Expression[],
  template: Type | undefined,
  span: Span,
): Expression | undefined {
  const resultType = RESULT_TYPES.get(name);
  if (!resultType) return undefined;
  const args = convertArguments(name, given);
  return { kind: 'intrinsic', name, args, type: resultType(args, template), span };
}
