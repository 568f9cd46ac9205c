// Decides, by names alone, what fills each variable and each override of a pass.
import type { Variable } from '../../wgsl/ir.js';
import { fieldsOf, type NamedValues, valueFor } from '../layout/fields.js';
import { isPadding } from '../layout/leaves.js';
import type { Naming } from './layout.js';
import type { LoadedPass } from './plan.js';
import type { Scope } from './scope.js';
import type { StoreViews } from './views.js';

export interface Sources {
  /** The case's values, and the pass's own constants. */
  readonly values: NamedValues;
  /** The name of the store for each variable that has one. The others are samplers, or are filled from `values`. */
  readonly stores: ReadonlyMap<Variable, string>;
  /** Keyed as a pipeline's constants. */
  readonly constants: Readonly<Record<string, number>>;
}

export class SourceFinder {
  constructor(
    private readonly views: StoreViews,
    private readonly scratchNames: readonly string[],
    private readonly naming: Naming,
    private readonly scope: Scope,
  ) {}

  isScratch(name: string): boolean {
    return this.scratchNames.includes(name) || this.views.needsNoSize(name);
  }

  /** Undefined if it is filled by name. A member that the entry point never reads needs no value. */
  private storeFor(variable: Variable, pass: LoadedPass, values: NamedValues): string | undefined {
    const { naming, scope } = this;
    const { entry, renames } = pass;
    const name = this.views.nameFor(variable, pass);
    if (naming.holds(name, variable) || this.isScratch(name)) return name;
    const missing = fieldsOf(variable).find(
      (field) =>
        valueFor(field, values) === undefined && entry.mayUse(field.member) && (entry.usage || !isPadding(field.name)),
    );
    const needsStore = variable.space === 'handle' || Object.hasOwn(renames, variable.name) || entry.mayWrite(variable);
    if (needsStore || missing?.stride) throw scope.refusal(naming.noStore(name));
    if (missing) throw scope.refusal(naming.noValue(`the uniform ${missing.path}`, missing.name));
    return undefined;
  }

  private constantsFor({ entry, given }: LoadedPass, values: NamedValues): Record<string, number> {
    const { naming, scope } = this;
    const replacesDefault = (name: string) =>
      Object.hasOwn(given.constants ?? {}, name) || (naming.replacesDefault?.(name, entry) ?? true);
    const constants: Record<string, number> = {};
    for (const { name, key, hasDefault } of entry.overrides) {
      if (Object.hasOwn(values, name) && (!hasDefault || replacesDefault(name))) constants[key] = Number(values[name]);
      else if (!hasDefault) throw scope.refusal(naming.noValue(`the override ${name}`, name));
    }
    return constants;
  }

  sourcesOf(pass: LoadedPass): Sources {
    const values = pass.given.constants ? { ...this.scope.values, ...pass.given.constants } : this.scope.values;
    const stores = new Map<Variable, string>();
    for (const variable of pass.entry.resources) {
      const name = variable.type.kind === 'sampler' ? undefined : this.storeFor(variable, pass, values);
      if (name !== undefined) stores.set(variable, name);
    }
    return { values, stores, constants: this.constantsFor(pass, values) };
  }
}
