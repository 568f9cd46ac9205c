// Which buffer or texture each variable of each pass is bound to, and so what the shaders do with each of them.
import { memo } from '../../core/memo.js';
import type { Variable } from '../../wgsl/ir.js';
import { leavesOf, openLevelOf } from '../layout/leaves.js';
import type { Entry, ShaderModule } from '../module.js';
import type { Usage } from '../usage.js';
import type { TextureUse } from './textures.js';

/** An entry point, with the buffer or texture for each variable that is not bound to its usual one. */
export interface Use {
  readonly entry: Entry;
  readonly renames: Readonly<Record<string, string>>;
}

/** A variable that a store is bound to, in an entry point that uses it. */
interface View {
  readonly entry: Entry;
  readonly variable: Variable;
}

/** A store is a buffer or a texture. It is known by the name of a variable, or by one that `bindings` give. */
export class StoreViews {
  private readonly views = new Map<string, View[]>();

  /** `usualName` is that of a variable's store where no pass says otherwise. `main` declares stores, used or not. */
  constructor(
    readonly uses: readonly Use[],
    private readonly usualName: (variable: Variable) => string,
    readonly main?: ShaderModule,
  ) {
    for (const use of uses) {
      for (const variable of use.entry.resources)
        memo(this.views, this.nameFor(variable, use), () => []).push({ entry: use.entry, variable });
    }
  }

  nameFor(variable: Variable, use?: Use): string {
    const renamed = use && Object.hasOwn(use.renames, variable.name) ? use.renames[variable.name] : undefined;
    return renamed ?? this.usualName(variable);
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

  /** That one, and then all that it is bound to. */
  variablesOf(name: string): Variable[] {
    const first = this.variableOf(name);
    return first ? [first, ...this.viewsOf(name).map(({ variable }) => variable)] : [];
  }

  isWritten(name: string): boolean {
    return this.viewsOf(name).some(({ entry, variable }) => entry.mayWrite(variable));
  }

  /** A buffer of fixed size that some pass writes can be scratch with no entry in that option. */
  needsNoSize(name: string): boolean {
    const variable = this.variableOf(name);
    return variable?.space === 'storage' && this.isWritten(name) && !openLevelOf(leavesOf(variable.type));
  }

  /** Whether some entry point that a store is bound in does something. One that cannot be read is taken to. */
  mayDo(name: string, test: (usage: Usage, variable: Variable) => boolean): boolean {
    return this.viewsOf(name).some(({ entry, variable }) => !entry.usage || test(entry.usage, variable));
  }

  /** Undefined for a buffer. */
  textureUse(name: string): TextureUse | undefined {
    const type = this.variableOf(name)?.type;
    if (type?.kind !== 'texture') return undefined;
    const [storageFormat] = this.variablesOf(name).flatMap(({ type }) =>
      type.kind === 'texture' && type.storage ? [type.storage.format] : [],
    );
    return {
      name,
      type,
      storageFormat,
      sampled: this.mayDo(name, ({ sampled }, variable) => sampled.has(variable.name)),
    };
  }
}
