// The types that WGSL declares itself.
import { itemAt } from '../../core/present.js';
import type { Name, Syntax } from '../syntax/tree.js';
import type { Access, AddressSpace, ScalarName, TextureType, Type } from '../types.js';
import { scalarOf, scalarType, vectorType } from '../types.js';

const SCALARS = ['bool', 'i32', 'u32', 'f32', 'f16'] as const;
const SUFFIXES: Readonly<Record<string, ScalarName>> = { i: 'i32', u: 'u32', f: 'f32', h: 'f16' };
const SPACES: readonly AddressSpace[] = ['function', 'private', 'workgroup', 'uniform', 'storage', 'immediate'];
const ACCESSES: readonly Access[] = ['read', 'write', 'read_write'];
const DIMENSIONS: readonly TextureType['dimension'][] = ['1d', '2d', '2d-array', '3d'];

/** A word in a template list or an attribute, such as `storage`. */
export const wordOf = (syntax: Syntax | undefined) => (syntax?.kind === 'name' ? syntax.name : undefined);

export const spaceOf = (syntax: Syntax | undefined) => SPACES.find((space) => space === wordOf(syntax));
export const accessOf = (syntax: Syntax | undefined) => ACCESSES.find((access) => access === wordOf(syntax));

/** For a name such as `vec3` or `mat2x4`, how to make that type from its scalar. */
export function shapeNamed(name: string): ((scalar: ScalarName) => Type) | undefined {
  const [, size, columns, rows] = /^(?:vec([234])|mat([234])x([234]))$/.exec(name) ?? [];
  if (size) return (scalar) => vectorType(scalar, Number(size));
  if (columns) return (scalar) => ({ kind: 'matrix', scalar, columns: Number(columns), rows: Number(rows) });
  return undefined;
}

export interface TemplateReader {
  type(syntax: Syntax): Type;
  integer(syntax: Syntax): number;
}

function textureNamed({ name, template }: Name, read: TemplateReader): Type | undefined {
  const [, isStorage, written] = /^texture_(storage_)?(.+)$/.exec(name) ?? [];
  const dimension = DIMENSIONS.find((candidate) => candidate === written?.replace('_', '-'));
  if (!dimension) return undefined;
  if (!isStorage) return { kind: 'texture', dimension, scalar: scalarOf(read.type(itemAt(template, 0))) };
  const format = wordOf(template[0]) ?? '';
  const scalar = format.endsWith('uint') ? 'u32' : format.endsWith('sint') ? 'i32' : 'f32';
  return { kind: 'texture', dimension, scalar, storage: { format, access: accessOf(template[1]) ?? 'write' } };
}

/** Undefined for a name that is no type, lacks its template list, or is a type that is not simulated. */
export function predeclaredType(syntax: Name, read: TemplateReader): Type | undefined {
  const { name } = syntax;
  const [first, second] = syntax.template;
  const scalar = SCALARS.find((candidate) => candidate === name);
  if (scalar) return scalarType(scalar);
  if (name === 'sampler') return { kind: 'sampler' };
  if (name === 'buffer') return { kind: 'buffer', size: first && read.integer(first) };
  const suffix = SUFFIXES[name.slice(-1)];
  const short = suffix && shapeNamed(name.slice(0, -1))?.(suffix);
  if (short || !first) return short;

  if (name === 'array') return { kind: 'array', element: read.type(first), count: second && read.integer(second) };
  if (name === 'ptr')
    return second && { kind: 'pointer', space: spaceOf(first) ?? 'function', target: read.type(second) };
  if (name === 'atomic') {
    const held = read.type(first);
    return held.kind === 'scalar' ? { kind: 'atomic', scalar: held.scalar } : undefined;
  }
  return shapeNamed(name)?.(scalarOf(read.type(first))) ?? textureNamed(syntax, read);
}
