// A compute pipeline, as the mirror holds it. Its shader is read only when something needs it.
import type { Variable } from '../../wgsl/ir.js';
import { Shader } from '../../wgsl/shader.js';
import { ShaderSource } from '../../wgsl/source.js';
import { Program } from '../program.js';

export interface ModuleText {
  readonly code: string;
  readonly label: string | undefined;
}

/** Code under test often makes its pipelines anew for each case, and a program is fast only once it has run a while. */
const MAX_KEPT = 256;
const shaders = new Map<string, Shader>();
const programs = new Map<string, Program>();

function recent<T>(kept: Map<string, T>, key: string, make: () => T): T {
  const value = kept.get(key) ?? make();
  kept.delete(key);
  kept.set(key, value);
  const [oldest] = kept.keys();
  if (oldest !== undefined && kept.size > MAX_KEPT) kept.delete(oldest);
  return value;
}

export const isWritable = ({ space, access, type }: Variable) =>
  type.kind === 'texture' ? (type.storage?.access ?? 'read') !== 'read' : space === 'storage' && access !== 'read';

export class Pipeline {
  private readonly text: ModuleText;
  private readonly entryPoint: string | undefined;
  private readonly constants: Readonly<Record<string, number>>;
  private made: Program | undefined;
  private writable: readonly Variable[] | 'unreadable' | undefined;

  constructor({ code, label }: ModuleText, descriptor: GPUComputePipelineDescriptor) {
    this.text = { code, label: label || descriptor.label };
    this.entryPoint = descriptor.compute.entryPoint;
    this.constants = { ...descriptor.compute.constants };
  }

  private get key(): string {
    return `${JSON.stringify(this.text.label)} ${this.text.code}`;
  }

  private get shader(): Shader {
    const { code, label } = this.text;
    return recent(shaders, this.key, () => new Shader(new ShaderSource(code, { label })));
  }

  /** Throws `NotSimulated` for a shader that is not. */
  get program(): Program {
    return (this.made ??= recent(programs, `${this.entryPoint} ${JSON.stringify(this.constants)} ${this.key}`, () => {
      const { shader } = this;
      return new Program(shader.entryPoint(this.entryPoint ?? shader.entryPoints[0] ?? '', this.constants));
    }));
  }

  /** True too if the shader cannot be read. */
  mayWrite(group: number, binding: number): boolean {
    try {
      this.writable ??= this.shader.resources().filter(isWritable);
    } catch {
      this.writable = 'unreadable';
    }
    return (
      this.writable === 'unreadable' || this.writable.some((one) => one.group === group && one.binding === binding)
    );
  }
}
