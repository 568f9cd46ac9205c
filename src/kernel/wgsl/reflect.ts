import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { withoutComments } from '../../backend/webgpu/wgsl-text.js';
import { CheckError, messageOf } from '../../core/errors.js';
import { attributeOf, type Declaration, declarationsOf, reachable, textOf } from './declarations.js';
import { type LibraryType, typeOf, type WgslType } from './types.js';

/** A buffer that a shader declares. */
export interface Resource {
  readonly name: string;
  readonly group: number;
  readonly binding: number;
  readonly space: 'uniform' | 'storage';
  readonly writable: boolean;
  readonly type: WgslType;
  /** Whether the shader may ask for its `arrayLength`. */
  readonly measured: boolean;
}

export interface EntryPoint {
  readonly declaration: Declaration;
  /** With each override at its default. A side that cannot be worked out is 1. */
  readonly workgroupSize: readonly number[];
  /** The resources that it uses, which are just those of its pipeline's layout. */
  readonly resources: readonly Resource[];
  /** The names of all the declarations that it reaches. */
  readonly reaches: ReadonlySet<string>;
  /** Their text. */
  readonly text: string;
}

export interface Shader {
  readonly code: string;
  /** In order of group and binding. */
  readonly resources: readonly Resource[];
  /** The compute entry points. */
  readonly entryPoints: ReadonlyMap<string, EntryPoint>;
  /** For each override, the key that sets it, and whether something must. */
  readonly overrides: ReadonlyMap<string, { readonly key: string; readonly required: boolean }>;
}

/** What is used of wgsl_reflect. Its own declarations do not resolve as ES modules. */
interface Reflection {
  readonly uniforms: readonly LibraryVariable[];
  readonly storage: readonly LibraryVariable[];
  readonly overrides: readonly { name: string; id: number }[];
  readonly entry: { readonly compute: readonly { workgroupSize: number[] | null }[] };
}
type LibraryVariable = Pick<Resource, 'name' | 'group' | 'binding'> & { access: string; type: LibraryType };
type Reflect = new (code: string) => Reflection;

async function loadLibrary(): Promise<Reflect> {
  // Its main file is CommonJS in a package of ES modules, which Node loads as an empty module.
  const path = createRequire(import.meta.url).resolve('wgsl_reflect/wgsl_reflect.module.js');
  return ((await import(pathToFileURL(path).href)) as { WgslReflect: Reflect }).WgslReflect;
}

/** Without trailing commas, which the library refuses. */
const joined = (declarations: readonly Declaration[]) =>
  declarations.map(({ text }) => text.replace(/,\s*(?=[>)])/g, '')).join('\n');

/** The names whose whole address is taken in a shader that calls `arrayLength`, since a pointer may carry it there. */
function measuredNames(text: string): Set<string> {
  if (!/\barrayLength\b/.test(text)) return new Set();
  const addresses = text.matchAll(
    /(?<![&\p{XID_Continue}\])]\s*)&[\s(]*(\p{XID_Continue}+)[\p{XID_Continue}\s.)]*(.?)/gu,
  );
  return new Set([...addresses].filter((match) => match[2] !== '[').map((match) => match[1]!));
}

function workgroupSizeOf(Library: Reflect, code: string, all: Map<string, Declaration>, entry: Declaration): number[] {
  return attributeOf(entry, 'workgroup_size')!.map((tokens) => {
    const needed = joined(
      reachable(
        all,
        tokens.map(({ text }) => text),
      ),
    );
    const defaults = needed.replace(/(@\s*id\s*\([^)]*\)\s*)?\boverride\b/g, 'const');
    const probe = `${defaults} const side_ = ${textOf(code, tokens)}; @compute @workgroup_size(side_) fn probe_() {}`;
    try {
      return Math.max(1, Math.floor(new Library(probe).entry.compute[0]?.workgroupSize?.[0] ?? 1));
    } catch {
      // It only steers the choice of sizes.
      return 1;
    }
  });
}

/**
 * Reads a shader that is known to compile. The library is given only the declarations that the buffers need, in
 * order of use: it refuses some valid functions and attributes, and misreads a type that is declared late.
 */
export async function reflect(code: string): Promise<Shader> {
  const Library = await loadLibrary();
  const plain = withoutComments(code);
  const all = declarationsOf(code);
  const declarations = [...all.values()];
  const bound = declarations.filter((each) => each.keyword === 'var' && attributeOf(each, 'binding'));
  const isBuffer = ({ text }: Declaration) => /\bvar\s*<\s*(uniform|storage)\b/.test(text);
  const numbered = declarations.filter((each) => each.keyword === 'override' && attributeOf(each, 'id'));
  let library: Reflection;
  try {
    library = new Library(
      joined(
        reachable(
          all,
          [...bound.filter(isBuffer), ...numbered].map(({ name }) => name),
        ),
      ),
    );
  } catch (cause) {
    const problem = `The shader compiles, but its bindings could not be read (${messageOf(cause)}).`;
    throw new CheckError(`${problem} Write their attributes and array sizes as plain numbers.`, { cause });
  }
  const measured = measuredNames(plain);
  const resourceIn =
    (space: Resource['space']) =>
    (variable: LibraryVariable): Resource => {
      const { name, group, binding, access, type } = variable;
      return {
        name,
        group,
        binding,
        space,
        writable: access === 'read_write',
        type: typeOf(type),
        measured: measured.has(name),
      };
    };
  const resources = [...library.uniforms.map(resourceIn('uniform')), ...library.storage.map(resourceIn('storage'))];
  resources.sort((a, b) => a.group - b.group || a.binding - b.binding);

  const entryPointOf = (declaration: Declaration): EntryPoint => {
    const reached = reachable(all, [declaration.name]);
    const reaches = new Set(reached.map(({ name }) => name));
    const others = bound.filter((each) => !isBuffer(each) && reaches.has(each.name));
    if (others[0])
      throw new CheckError(`The binding ${others[0].name} is a texture or a sampler. Only buffers can be checked.`);
    const workgroupSize = workgroupSizeOf(Library, plain, all, declaration);
    return {
      declaration,
      workgroupSize,
      resources: resources.filter(({ name }) => reaches.has(name)),
      reaches,
      text: joined(reached),
    };
  };
  const overrideOf = ({ name, text }: Declaration) => {
    const id = numbered.some((each) => each.name === name) && library.overrides.find((each) => each.name === name)?.id;
    return [name, { key: typeof id === 'number' ? String(id) : name, required: !text.includes('=') }] as const;
  };
  const entries = declarations.filter((each) => attributeOf(each, 'compute'));
  return {
    code,
    resources,
    entryPoints: new Map(entries.map((entry) => [entry.name, entryPointOf(entry)])),
    overrides: new Map(declarations.filter(({ keyword }) => keyword === 'override').map(overrideOf)),
  };
}
