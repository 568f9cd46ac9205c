// Lays an argument over a buffer's type. Numbers of one dtype make one flat tensor. A struct of several dtypes, or one
// with members in front of its array, makes a record with a tensor for each member.
import { isPlainObject, show, suggest } from '../../core/options.js';
import { isArbitrary } from '../../core/source.js';
import { BufferCells, KERNEL_DTYPES, type Lattice, widthOf } from '../../launch/layout/cells.js';
import { isPadding, type Leaf, leavesOf, type Level, offsetsOf, openLevelOf } from '../../launch/layout/leaves.js';
import { DTYPES } from '../../tensor/dtype.js';
import type { Dimension } from '../../tensor/gufunc/signature.js';
import { sizeOf } from '../../tensor/shape.js';
import type { Variable } from '../../wgsl/ir.js';
import { byteSizeOf } from '../../wgsl/layout.js';
import type { Target } from '../spec-tensors.js';
import { refusal } from '../user-code.js';
import { type Argument, byMember, type Part, showCore, type StoredDType } from './argument.js';

export interface BufferRequest {
  /** Such as `input 0`. */
  readonly role: string;
  readonly variable: Variable;
  readonly target: Target;
  readonly core: readonly Dimension[];
  /** From the user's options. */
  readonly dtype: unknown;
  /** How far that may differ from the binding's: not at all, by packing into its words, or in any way that fits. */
  readonly freedom: 'none' | 'packing' | 'any';
  /** Whether its atomics hold the bits of floats. */
  readonly floatAtomics: boolean;
  /** Whether a member in front of the array is the argument's, and not filled by name or passed over. */
  takesHeader(leaf: Leaf): boolean;
}

const isFloat = (dtype: StoredDType) => DTYPES[dtype].format !== undefined;

/** Whether the bits of a leaf may be taken as numbers of another dtype. */
function mayReinterpret({ freedom }: BufferRequest, leaf: Leaf, dtype: StoredDType): boolean {
  if (widthOf(dtype) > leaf.width) return false;
  if (freedom === 'any') return true;
  return isFloat(dtype) ? freedom === 'packing' && !isFloat(leaf.dtype) : widthOf(dtype) < 4;
}

function dtypeFor(request: BufferRequest, leaf: Leaf, given: unknown, name: string): Pick<Part, 'dtype' | 'isBool'> {
  if (given === undefined) return { dtype: leaf.atomic && request.floatAtomics ? 'float32' : leaf.dtype };
  const dtype = KERNEL_DTYPES.find((known) => known === given);
  if (dtype === 'bool' && !isFloat(leaf.dtype)) return { dtype: leaf.dtype, isBool: true };
  if (dtype && dtype !== 'bool' && (dtype === leaf.dtype || mayReinterpret(request, leaf, dtype))) return { dtype };
  const stated = isArbitrary(given) ? 'an arbitrary' : show(given);
  throw refusal(
    `dtype gives ${stated} for ${request.role}, but its binding ${name} holds ${leaf.dtype}. Leave it out, or give one for each input.`,
  );
}

/** A dtype that is narrower than the leaves' own cuts each of their numbers into several. */
function latticeOf(leaves: readonly Leaf[], array: Level | undefined, dtype: StoredDType, wholeSize: number): Lattice {
  const width = widthOf(dtype);
  const lanes = leaves.flatMap((leaf) =>
    offsetsOf(
      leaf,
      leaf.levels.filter((level) => level !== array),
    ).flatMap((offset) => Array.from({ length: leaf.width / width }, (_, piece) => offset + piece * width)),
  );
  return { dtype, lanes: lanes.sort((a, b) => a - b), stride: array?.stride ?? wholeSize };
}

function selectLeaves({ variable, target }: BufferRequest): Leaf[] {
  const all = leavesOf(variable.type);
  const members = target.path.slice(1);
  const chosen = all.filter(({ path }) => members.every((name, i) => path[i] === name));
  if (chosen.length > 0) return chosen;
  const known = all.map(({ path }) => [target.path[0], ...path].join('.'));
  throw refusal(
    `bindings names ${show(target.path.join('.'))}, which is no member. There ${known.length > 1 ? 'are' : 'is only'} ${known.join(', ')}.`,
  );
}

const isMixed = (leaves: readonly Leaf[]) => leaves.some(({ dtype }) => dtype !== leaves[0]?.dtype);

/** The array that the signature's sides run over: the one around all members, or else the struct's last. */
function arrayOf(leaves: readonly Leaf[], byName: boolean, core: readonly Dimension[]): Level | undefined {
  const last = leaves.at(-1)?.levels[0];
  if (leaves.every(({ levels }) => levels[0] === last)) return last;
  return openLevelOf(leaves) ?? ((byName || isMixed(leaves)) && core.length > 0 ? last : undefined);
}

/** The product of the constant sides at the end, which a user means for the numbers of one element. */
function trailingConstant(core: readonly Dimension[]): number {
  return sizeOf(core.slice(core.findLastIndex(({ size }) => !size) + 1).map(({ size }) => size ?? 1));
}

function doubtAbout(
  name: string,
  core: readonly Dimension[],
  { lanes, stride, dtype }: Lattice,
  isStruct: boolean,
): Argument['doubt'] {
  const padded = stride / widthOf(dtype);
  const given = trailingConstant(core);
  if (given % lanes.length === 0 || (!isStruct && padded === lanes.length)) return undefined;
  const padding = padded > lanes.length ? `, and room for ${padded - lanes.length} more that no tensor counts` : '';
  const meant = showCore([...core.filter(({ size }) => !size), { name: String(lanes.length) }]);
  return {
    text: `Each element of ${name} holds ${lanes.length} numbers${padding}. If the sides count elements, the signature should say ${meant}, and not ${showCore(core)}.`,
    likely: padded > lanes.length && given === padded,
  };
}

function checkMembers(role: string, given: unknown, paths: readonly (readonly string[])[]): void {
  const known = [...new Set(paths.flatMap((path) => path.slice(0, 1)))];
  for (const [name, inner] of Object.entries(isPlainObject(given) ? given : {})) {
    if (!known.includes(name))
      throw refusal(`dtype names the member ${show(name)}, which ${role} lacks. ${suggest(name, known)}`);
    const within = paths.filter(([first]) => first === name).map((path) => path.slice(1));
    checkMembers(role, inner, within);
  }
}

/** The paths of some leaves, without the members that merely wrap them all. */
function shortPaths(leaves: readonly Leaf[]): (readonly string[])[] {
  let paths = leaves.map(({ path }) => path);
  while (paths.every((path) => path.length > 1 && path[0] === paths[0]?.[0]))
    paths = paths.map((path) => path.slice(1));
  return paths;
}

function memberParts(request: BufferRequest, leaves: readonly Leaf[], array: Level | undefined): Part[] {
  const paths = shortPaths(leaves);
  checkMembers(request.role, request.dtype, paths);
  return leaves.map((leaf, i) => {
    const path = paths[i] ?? [];
    const name = [request.target.path[0], ...leaf.path].join('.');
    const { dtype, isBool } = dtypeFor(
      request,
      leaf,
      isPlainObject(request.dtype) ? byMember(request.dtype, path) : undefined,
      name,
    );
    const repeated = array !== undefined && leaf.levels[0] === array;
    const lattice = latticeOf([leaf], repeated ? array : undefined, dtype, byteSizeOf(request.variable.type));
    const inner = leaf.levels.slice(repeated ? 1 : 0).map(({ count = 1 }) => count);
    const pieces = leaf.width / widthOf(dtype);
    if (pieces > 1) inner.push((inner.pop() ?? 1) * pieces);
    const cellsAt = (size: number, first: number) => new BufferCells(lattice, size, repeated ? first : 0);
    return { path, name, dtype, isBool, atomic: leaf.atomic, repeated, inner, cellsAt };
  });
}

/** The names in a record by member, at any depth. */
const namesIn = (record: unknown): string[] =>
  Object.entries(isPlainObject(record) ? record : {}).flatMap(([name, inner]) => [name, ...namesIn(inner)]);

export function bufferArgument(request: BufferRequest): Argument {
  const { target, core, variable } = request;
  const name = target.path.join('.');
  const all = selectLeaves(request);
  const asked = isPlainObject(request.dtype);
  const array = arrayOf(all, asked, core);
  const inArray = (leaf: Leaf) => array === undefined || leaf.levels[0] === array;
  const taken = all.filter((leaf) => inArray(leaf) || request.takesHeader(leaf));
  const isData = (member = '') => !isPadding(member) || namesIn(request.dtype).includes(member);
  const meaningful = taken.filter(({ path }) => isData(path.at(-1)));
  const leaves = (asked || isMixed(taken) || !taken.every(inArray)) && meaningful.length > 0 ? meaningful : taken;
  const padding = taken.filter((leaf) => !leaves.includes(leaf));
  const common = { name, core, target, array, padding, claims: leaves.map(({ path }) => path.join('.')) };
  const count = array ? array.count : 1;

  const [first] = leaves;
  if (!first || asked || isMixed(leaves) || !leaves.every(inArray)) {
    if (first?.path.length === 0)
      throw refusal(`dtype gives a record for ${request.role}, but its binding ${name} holds no struct.`);
    const meant = showCore(core.filter(({ size }) => !size));
    const text = `The members of ${name} are seen by name, so its sides count elements: the signature may need ${meant}, and not ${showCore(core)}.`;
    const doubt = core.length > 1 && trailingConstant(core) > 1 ? { text, likely: false } : undefined;
    return {
      ...common,
      parts: memberParts(request, leaves, array),
      room: { perElement: 1, count, nesting: count ? [count] : [] },
      doubt,
    };
  }
  const { dtype, isBool } = dtypeFor(request, first, request.dtype, name);
  const lattice = latticeOf(leaves, array, dtype, byteSizeOf(variable.type));
  const atomic = leaves.some((leaf) => leaf.atomic);
  const cellsAt = (size: number, start: number) => new BufferCells(lattice, size, start);
  const nesting = first.levels.filter(({ depth }) => depth === array?.depth).map((level) => level.count ?? 0);
  return {
    ...common,
    parts: [{ path: [], name, dtype, isBool, atomic, repeated: true, inner: [], cellsAt }],
    room: { perElement: lattice.lanes.length, count, nesting },
    doubt: array && doubtAbout(name, core, lattice, leaves.length > 1),
  };
}
