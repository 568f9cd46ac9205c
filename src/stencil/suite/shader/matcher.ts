// Matches the names in a hand-written shader to the fields and the values of one program.
import { suggest } from '../../../core/options.js';
import type { Naming } from '../../../launch/bind/layout.js';
import { StoreViews, type Use } from '../../../launch/bind/views.js';
import { fieldsOf, type NamedValues } from '../../../launch/layout/fields.js';
import type { Leaf } from '../../../launch/layout/leaves.js';
import type { Entry } from '../../../launch/module.js';
import type { Variable } from '../../../wgsl/ir.js';
import { argumentsOf, own } from '../../call.js';
import type { Program } from '../../ir/ir.js';
import { dataLeaves } from './field-layout.js';
import type { ShaderImplementation } from './options.js';

/** A field, and the members of a buffer's type that hold it. */
interface Occupant {
  readonly field: number;
  readonly leaves: readonly Leaf[];
}

/** A uniform is filled by name, even where it has the name of a table. */
const mayHoldFields = ({ space }: Variable) => space === 'storage' || space === 'handle';

export class Matcher implements Naming {
  readonly fields: readonly string[];

  /** `values` serve only for suggestions. */
  constructor(
    readonly program: Program,
    private readonly given: ShaderImplementation,
    private readonly scratchNames: readonly string[],
    private readonly values: NamedValues = {},
  ) {
    this.fields = argumentsOf(program).map(({ name }) => name);
  }

  /** The name of what a variable is bound to, where no pass says otherwise. */
  usualName({ name }: Variable): string {
    return own(this.given.bindings, name) ?? name;
  }

  viewsIn(uses: readonly Use[]): StoreViews {
    return new StoreViews(uses, (variable) => this.usualName(variable));
  }

  /** The fields in a store that has the type of `variable`: one of the store's own name, or one for each member. */
  occupants(store: string, variable: Variable): Occupant[] {
    const leaves = variable.space === 'handle' ? [] : dataLeaves(variable);
    if (this.fields.includes(store)) return [{ field: this.fields.indexOf(store), leaves }];
    if (variable.space !== 'storage' || this.scratchNames.includes(store)) return [];
    return leaves.flatMap((leaf) => {
      const name = own(this.given.bindings, [store, ...leaf.path].join('.')) ?? leaf.path.at(-1) ?? '';
      return this.fields.includes(name) ? [{ field: this.fields.indexOf(name), leaves: [leaf] }] : [];
    });
  }

  holds(name: string, variable: Variable | undefined): boolean {
    if (this.scratchNames.includes(name)) return false;
    return variable ? mayHoldFields(variable) && this.occupants(name, variable).length > 0 : this.fields.includes(name);
  }

  /**
   * A size, a global or a table may share a name with an override by chance. So may a parameter, and that is likely
   * where the shader takes the parameter through a uniform.
   */
  replacesDefault(name: string, { module }: Entry): boolean {
    if (Object.hasOwn(this.given.constants ?? {}, name)) return true;
    const uniforms = module.resources.filter((variable) => !mayHoldFields(variable));
    const isUniform = uniforms.flatMap(fieldsOf).some((field) => field.name === name);
    return !isUniform && this.program.parameters.some((parameter) => parameter.name === name);
  }

  noStore(name: string): string {
    const hint = suggest(name, [...this.fields, ...this.scratchNames]);
    return `the binding ${name} is neither a field nor in \`scratch\`. ${hint} Or name its field in \`bindings\`.`;
  }

  noValue(what: string, name: string): string {
    return `nothing fills ${what}. ${suggest(name, Object.keys(this.values))} Or give it in \`uniforms\`.`;
  }
}
