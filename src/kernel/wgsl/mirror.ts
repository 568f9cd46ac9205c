import { withoutComments } from '../../backend/webgpu/wgsl-text.js';
import { attributeOf, closerOf, itemsAt, textOf, type Token } from './declarations.js';
import type { EntryPoint } from './reflect.js';

const PREFIX = 'tensorcheck_';

/** Each id after mirroring, from the id itself, the local id and the workgroup's size. */
const MIRRORED: Readonly<Record<string, (id: string, local: string, size: string) => string>> = {
  local_invocation_id: (id, _, size) => `${size} - 1u - ${id}`,
  local_invocation_index: (id, _, size) => `${size}.x * ${size}.y * ${size}.z - 1u - ${id}`,
  global_invocation_id: (id, local, size) => `${id} + ${size} - 1u - 2u * ${local}`,
};

const builtinOf = (tokens: readonly Token[]) => attributeOf({ tokens }, 'builtin')?.[0]?.[0]?.text;

/**
 * The shader with the invocations of each workgroup numbered in reverse. Right code cannot tell. A software driver
 * runs them in order, which hides a missing barrier whenever the writer comes first; this puts the reader first.
 * Gives undefined where ids arrive in a struct, or where subgroups tie them to the hardware's own order.
 */
export function mirror(code: string, { declaration, text }: EntryPoint): string | undefined {
  const { tokens } = declaration;
  const open = tokens.findIndex((token) => token.text === 'fn') + 2;
  const parameters = itemsAt(tokens, open);
  if (/subgroup|\bquad[A-Z]/.test(text) || !parameters.every(builtinOf)) return undefined;

  const plain = withoutComments(code);
  const sides = attributeOf(declaration, 'workgroup_size')!.map((side) => `u32(${textOf(plain, side)})`);
  const [local, size] = [`${PREFIX}local_invocation_id`, `${PREFIX}size`];
  const header = new Map([['local_invocation_id', `@builtin(local_invocation_id) ${local}: vec3u`]]);
  const prologue = [`let ${size} = vec3u(${[...sides, '1u', '1u'].slice(0, 3).join(', ')});`];
  for (const parameter of parameters) {
    const builtin = builtinOf(parameter)!;
    const colon = parameter.findIndex((token) => token.text === ':');
    const renamed = PREFIX + builtin;
    header.set(builtin, `@builtin(${builtin}) ${renamed}${textOf(plain, parameter.slice(colon))}`);
    prologue.push(`let ${parameter[colon - 1]!.text} = ${MIRRORED[builtin]?.(renamed, local, size) ?? renamed};`);
  }
  const body = tokens.find((token, i) => i > closerOf(tokens, open) && token.text === '{')!;
  return `${code.slice(0, tokens[open]!.at)}(${[...header.values()].join(', ')}) { ${prologue.join(' ')}${code.slice(body.at + 1)}`;
}
