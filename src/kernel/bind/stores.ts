// Which buffer or texture each variable of each pass is bound to, and so what the shaders do with each of them.
import { memo } from '../../core/memo.js';
import type { Entry, ShaderModule } from '../../launch/module.js';
import type { Usage } from '../../launch/usage.js';
import type { Variable } from '../../wgsl/ir.js';
import type { Use } from '../plan.js';
import type { TextureUse } from './texture-argument.js';

/** A variable that a store is bound to, in an entry point that uses it. */
interface View {
  readonly entry: Entry;
  readonly variable: Variable;
}

export const sharesSlot = (a: Variable, b: Variable) =>
  a.space !== 'immediate' && a.group === b.group && a.binding === b.binding;

/** A store is a buffer or a texture. It is known by the name of a variable, or by one that a pass's `bindings` give. */
export class StoreNames {
  private readonly views = new Map<string, View[]>();
  /** In the main shader, entry points may each declare a variable of their own for one slot. */
  private readonly aliases = new Map<Variable, string>();

  /** `mentioned` are the names that the options use, which stand for their slots. */
  constructor(
    readonly main: ShaderModule | undefined,
    readonly uses: readonly Use[],
    mentioned: readonly string[],
  ) {
    const declared = main?.resources ?? [];
    const used = new Set(uses.flatMap(({ entry }) => entry.resources));
    for (const variable of declared.filter(({ name }) => !mentioned.includes(name))) {
      const mates = declared.filter(
        (other) => sharesSlot(other, variable) && (other.space === 'uniform') === (variable.space === 'uniform'),
      );
      const chief = mates.find(({ name }) => mentioned.includes(name)) ?? mates.find((mate) => used.has(mate));
      if (chief) this.aliases.set(variable, chief.name);
    }
    for (const use of uses) {
      for (const variable of use.entry.resources)
        memo(this.views, this.nameFor(variable, use), () => []).push({ entry: use.entry, variable });
    }
  }

  nameFor(variable: Variable, use?: Use): string {
    const renamed = use && Object.hasOwn(use.renames, variable.name) ? use.renames[variable.name] : undefined;
    return renamed ?? this.aliases.get(variable) ?? variable.name;
  }

  /** All that the shaders have, but for samplers. */
  get names(): string[] {
    const declared = (this.main?.resources ?? []).map(({ name }) => name);
    return [...new Set([...declared, ...this.views.keys()])].filter(
      (name) => this.variableOf(name)?.type.kind !== 'sampler',
    );
  }

  viewsOf(name: string): readonly View[] {
    return this.views.get(name) ?? [];
  }

  /** The variable whose type the store has: the main shader's of that name, or else the first that it is bound to. */
  variableOf(name: string): Variable | undefined {
    return this.main?.resources.find((variable) => variable.name === name) ?? this.viewsOf(name)[0]?.variable;
  }

  isWritten(name: string): boolean {
    return this.viewsOf(name).some(({ entry, variable }) => entry.mayWrite(variable));
  }

  /** Whether some entry point that a store is bound in does something. One that cannot be read is taken to. */
  mayDo(name: string, test: (usage: Usage, variable: Variable) => boolean): boolean {
    return this.viewsOf(name).some(({ entry, variable }) => !entry.usage || test(entry.usage, variable));
  }

  /** Undefined for a buffer. */
  textureUse(name: string): TextureUse | undefined {
    const type = this.variableOf(name)?.type;
    if (type?.kind !== 'texture') return undefined;
    const types = [type, ...this.viewsOf(name).map(({ variable }) => variable.type)];
    const [storageFormat] = types.flatMap((each) =>
      each.kind === 'texture' && each.storage ? [each.storage.format] : [],
    );
    return {
      name,
      type,
      storageFormat,
      sampled: this.mayDo(name, ({ sampled }, variable) => sampled.has(variable.name)),
    };
  }
}
