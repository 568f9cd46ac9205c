import { CheckError } from '../core/errors.js';
import { show, suggest } from '../core/options.js';
import { toScalar } from '../tensor/dtype.js';
import { type KernelSpec, WHERE } from './spec.js';
import type { EntryPoint, Resource, Shader } from './wgsl/reflect.js';
import { type StorageLayout, storageLayout } from './wgsl/storage-layout.js';
import { type Field, fieldsOf } from './wgsl/uniforms.js';

/** A storage binding, and the part that it plays. It is both input and output if it is updated in place. */
export interface Buffer {
  readonly name: string;
  readonly slot: string;
  readonly layout: StorageLayout;
  /** `'mixed'` if entry points differ. */
  readonly access: 'read' | 'read_write' | 'mixed';
  /** Whether guard cells can follow its data without the shader being able to tell. */
  readonly guarded: boolean;
  readonly input?: number;
  readonly output?: number;
  /** What an output's or scratch buffer's cells start as, if not as poison. */
  readonly initial?: number;
}

/** How a shader's bindings meet a signature. */
export interface Bindings {
  /** Those that may be dispatched. */
  readonly entryPoints: readonly EntryPoint[];
  /** The inputs in order, then the outputs that have their own, then the scratch buffers. */
  readonly buffers: readonly Buffer[];
  /** The bindings that are filled by name. */
  readonly uniforms: ReadonlyMap<Resource, readonly Field[]>;
}

export const slotOf = ({ group, binding }: Resource) => `${group}.${binding}`;

const counted = (count: number, noun: string) => `${count} ${noun}${count === 1 ? '' : 's'}`;

export function findEntryPoint({ entryPoints }: Shader, name: string | undefined): EntryPoint {
  const names = [...entryPoints.keys()];
  const found = entryPoints.get(name ?? (names.length === 1 ? names[0]! : ''));
  if (found) return found;
  if (names.length === 0) throw new CheckError(`${WHERE}: the shader has no @compute entry point.`);
  if (name === undefined)
    throw new CheckError(`${WHERE}: the shader has the entry points ${names.join(', ')}. Choose one with entryPoint.`);
  throw new CheckError(`${WHERE}: the shader has no entry point ${show(name)}. ${suggest(String(name), names)}`);
}

/** A struct of sizes is as often put in read-only storage as in a uniform. */
function takesValues({ space, writable, name, type }: Resource, names: readonly string[]): boolean {
  if (space === 'uniform') return true;
  const fields = type.kind === 'struct' && !writable ? fieldsOf(name, type) : [];
  return (
    fields.every(({ lanes }) => lanes.length > 0) &&
    fields.some((field) => names.includes(field.name) && field.lanes.length === 1)
  );
}

/** The bindings for the signature's tensors. Those that are never used count only as far as they are needed. */
function tensorBindings(spec: KernelSpec, declared: readonly Resource[], used: ReadonlySet<Resource>): Resource[] {
  const inputs = spec.signature.inputs.length;
  const outputs = spec.outputs.filter(({ inPlace }) => inPlace === undefined).length;
  const fits = (list: readonly Resource[]) =>
    list.length === inputs + outputs && list.slice(inputs).every(({ writable }) => writable);
  const spare = declared.filter((resource) => !used.has(resource));
  const kept = spare.slice(0, Math.max(0, inputs + outputs - (declared.length - spare.length)));
  const chosen = declared.filter((resource) => used.has(resource) || kept.includes(resource));
  if (fits(chosen)) return chosen;
  const remedy =
    chosen.length > inputs + outputs
      ? 'Add to the signature, or give the lengths of the others in scratch.'
      : chosen.length < inputs + outputs
        ? 'Change one of them. If an output overwrites an input, say so, as in outputs: [{ inPlace: 0 }].'
        : 'The inputs come first, and each output must be read_write.';
  const list = chosen.map(({ name, writable }) => `${name}: ${writable ? 'read_write' : 'read'}`).join(', ');
  throw new CheckError(
    `${WHERE}: the bindings do not fit the signature. ${show(spec.signatureText)} needs ${counted(inputs, 'input')} and then ` +
      `${counted(outputs, 'output')}, and the shader has ${counted(chosen.length, 'storage binding')}${list && ` (${list})`}. ${remedy}`,
  );
}

/** WGSL has no float atomics, so a float sum is kept as bits in an integer one. */
const addsFloatsAtomically = ({ text }: EntryPoint) =>
  /\batomicCompareExchangeWeak\b/.test(text) && /\bbitcast\s*<\s*f32/.test(text);

export function matchBindings(spec: KernelSpec, shader: Shader): Bindings {
  const entryPoints = spec.multiPass ? [...shader.entryPoints.values()] : [findEntryPoint(shader, spec.entryPoint)];
  const used = new Set(entryPoints.flatMap(({ resources }) => resources));
  const named = shader.resources.filter((resource) => takesValues(resource, spec.names));
  const storage = shader.resources.filter((resource) => !named.includes(resource));
  // Entry points may each declare a variable of their own for one slot.
  const sharing = (resource: Resource) =>
    shader.resources.filter((other) => slotOf(other) === slotOf(resource) && used.has(other));
  const declared = storage.filter((resource) => (sharing(resource)[0] ?? resource) === resource);

  const bufferOf = (resource: Resource, role: Pick<Buffer, 'input' | 'output'>): Buffer => {
    const [own, views] = [storageLayout(resource), [resource, ...sharing(resource)]];
    const output = role.output === undefined ? undefined : spec.outputs[role.output];
    const floats = role.input === undefined && own.atomic && entryPoints.some(addsFloatsAtomically);
    const layout = { ...own, dtype: output?.dtype ?? (floats ? 'float32' : own.dtype) };
    const writable = views.some((view) => view.writable);
    const { name } = resource;
    if (output && !writable) throw new CheckError(`${WHERE}: ${name} is updated in place, so it must be read_write.`);
    if (own.dtype === 'float16' && layout.dtype !== own.dtype)
      throw new CheckError(`${WHERE}: ${name} is float16, and cannot be read as ${layout.dtype}.`);
    const initial = output?.initial ?? (own.atomic ? 0 : undefined);
    if (initial !== undefined && toScalar(layout.dtype, initial) === undefined) {
      throw new CheckError(`${WHERE}: ${name} is ${layout.dtype}, and cannot hold the initial value ${initial}.`);
    }
    const guarded = own.count === undefined && !views.some((view) => view.measured);
    const access = !writable ? 'read' : views.every((view) => view.writable) ? 'read_write' : 'mixed';
    return { name, slot: slotOf(resource), layout, access, guarded, initial, ...role };
  };

  const scratch = Object.keys(spec.scratch).map((name) => {
    const found = declared.find((resource) => resource.name === name);
    if (found) return found;
    const hint = suggest(
      name,
      declared.map((resource) => resource.name),
    );
    throw new CheckError(`${WHERE}: scratch names ${show(name)}, which is no storage binding of the shader. ${hint}`);
  });
  const outputs = [...spec.outputs.entries()];
  const roles = [
    ...spec.signature.inputs.map((_, input) => ({
      input,
      output: outputs.find(([, { inPlace }]) => inPlace === input)?.[0],
    })),
    ...outputs.flatMap(([output, { inPlace }]) => (inPlace === undefined ? [{ output }] : [])),
  ];
  const tensors = tensorBindings(
    spec,
    declared.filter((resource) => !scratch.includes(resource)),
    used,
  );
  return {
    entryPoints,
    buffers: [...tensors, ...scratch].map((resource, i) => bufferOf(resource, roles[i] ?? {})),
    uniforms: new Map(
      named
        .filter((resource) => used.has(resource))
        .map((resource) => [resource, fieldsOf(resource.name, resource.type)]),
    ),
  };
}
