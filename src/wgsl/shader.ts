// The way in to src/wgsl, the only code that reads WGSL. Text becomes a syntax tree (syntax/), and that becomes the
// typed IR of one entry point (resolve/, ir.ts). Nothing here validates: Dawn must have accepted the module first.
import type { EntryPoint, Override, Variable } from './ir.js';
import { ModuleResolver } from './resolve/module.js';
import { NotSimulated, type ShaderSource } from './source.js';
import { parseModule } from './syntax/parse-module.js';
import type { Declaration } from './syntax/tree.js';

export class Shader {
  /** The extensions that it enables, such as `f16`. */
  readonly enables: readonly string[];
  /** The names of its compute entry points. */
  readonly entryPoints: readonly string[];
  private readonly declarations: ReadonlyMap<string, Declaration>;

  constructor(readonly source: ShaderSource) {
    const { enables, declarations } = parseModule(source);
    this.enables = enables;
    this.declarations = declarations;
    this.entryPoints = [...declarations.values()]
      .filter((declaration) => declaration.kind === 'fn' && declaration.attributes.has('compute'))
      .map(({ name }) => name);
  }

  /** Resolves each declaration of one kind, passing over those that are not simulated. */
  private resolveAll(kind: Declaration['kind']): ModuleResolver {
    const module = new ModuleResolver(this.source, this.declarations, {});
    for (const declaration of this.declarations.values()) {
      try {
        if (declaration.kind === kind) module.scope.lookUp(declaration.name);
      } catch (error) {
        if (!(error instanceof NotSimulated)) throw error;
      }
    }
    return module;
  }

  /** Every variable that the host gives, whether or not an entry point uses it. */
  resources(): Variable[] {
    return this.resolveAll('var').variables.filter(({ space }) => space !== 'private' && space !== 'workgroup');
  }

  overrides(): Override[] {
    return this.resolveAll('override').overrides;
  }

  /**
   * Reads an entry point with the given values of its overrides, keyed as a pipeline's. Each call makes new objects,
   * so match variables by name, or by group and binding.
   */
  entryPoint(name: string, constants: Readonly<Record<string, number>> = {}): EntryPoint {
    const module = new ModuleResolver(this.source, this.declarations, constants);
    const declaration = this.declarations.get(name);
    const meaning = module.scope.lookUp(name);
    if (declaration?.kind !== 'fn' || meaning?.kind !== 'function')
      throw new TypeError(`The shader has no entry point ${JSON.stringify(name)}.`);
    const [x = 1, y = 1, z = 1] = module.integers(declaration.attributes, 'workgroup_size');
    const [subgroupSize] = module.integers(declaration.attributes, 'subgroup_size');
    const { functions, overrides } = module;
    const variables = module.variables.toSorted((a, b) => a.span.start - b.span.start);
    const main = meaning.callee;
    return { source: this.source, main, functions, variables, overrides, workgroupSize: [x, y, z], subgroupSize };
  }
}
