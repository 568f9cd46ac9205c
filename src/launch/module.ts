// A shader that Dawn has accepted, and what the front end tells of its entry points.
import { memo } from '../core/memo.js';
import type { EntryPoint, Override, Variable } from '../wgsl/ir.js';
import { Shader } from '../wgsl/shader.js';
import { NotSimulated, type ShaderSource } from '../wgsl/source.js';
import { type Usage, usageOf } from './usage.js';

/** What `read` gives, or the refusal that it throws. */
export function orRefusal<T>(read: () => T): T | NotSimulated {
  try {
    return read();
  } catch (error) {
    if (error instanceof NotSimulated) return error;
    throw error;
  }
}

let entriesSoFar = 0;

/** One compute entry point. Where the front end cannot read its body, it is taken to use all that the module has. */
export class Entry {
  /** Tells it from every other in a key. */
  readonly id = entriesSoFar++;
  /** Those of the module's that it uses, which are just those of its pipeline's layout. */
  readonly resources: readonly Variable[];
  readonly overrides: readonly Override[];
  /** With each override at its default. */
  readonly workgroupSize: readonly number[];
  readonly usage: Usage | undefined;

  constructor(
    readonly module: ShaderModule,
    readonly name: string,
  ) {
    const read = orRefusal(() => this.withConstants({}));
    const ir = read instanceof NotSimulated ? undefined : read;
    const used = new Set((ir?.variables ?? module.resources).map((variable) => variable.name));
    this.resources = module.resources.filter((variable) => used.has(variable.name));
    this.overrides = ir?.overrides ?? module.overrides;
    this.workgroupSize = ir?.workgroupSize ?? [1, 1, 1];
    this.usage = ir && usageOf(ir);
    // A resource that the front end leaves out is one that no check could give.
    if (read instanceof NotSimulated && read.place && /^(texture|sampler)_/.test(module.source.textOf(read.place.span)))
      throw read;
  }

  withConstants(constants: Readonly<Record<string, number>>): EntryPoint {
    return this.module.shader.entryPoint(this.name, constants);
  }

  mayWrite(variable: Variable): boolean {
    return isWritable(variable) && (this.usage?.written.has(variable.name) ?? true);
  }

  /** `member` is as `memberKey` gives it. A variable that is no struct has none, and is always used. */
  mayUse(member: string | undefined): boolean {
    return member === undefined || (this.usage?.usedMembers.has(member) ?? true);
  }
}

export function isWritable({ type, access }: Variable): boolean {
  if (type.kind === 'texture') return type.storage !== undefined && type.storage.access !== 'read';
  return type.kind !== 'sampler' && access !== 'read';
}

export class ShaderModule {
  readonly shader: Shader;
  /** In order of group and binding. */
  readonly resources: readonly Variable[];
  readonly overrides: readonly Override[];
  private readonly entries = new Map<string, Entry>();

  constructor(readonly source: ShaderSource) {
    this.shader = new Shader(source);
    const place = ({ group = 0, binding = 0 }: Variable) => group * 2 ** 32 + binding;
    this.resources = this.shader.resources().sort((a, b) => place(a) - place(b) || a.span.start - b.span.start);
    this.overrides = this.shader.overrides();
  }

  /** `name` must be one of `shader.entryPoints`. */
  entry(name: string): Entry {
    return memo(this.entries, name, () => new Entry(this, name));
  }
}
