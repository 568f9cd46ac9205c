import type { Workgroups } from '../backend/webgpu/batch.js';
import { CheckError } from '../core/errors.js';
import { checkOptions, show, suggest } from '../core/options.js';
import { type Bindings, findEntryPoint } from './bindings.js';
import type { KernelShapes, NamedValues } from './options.js';
import { type KernelSpec, WHERE } from './spec.js';
import { calling, setupError } from './user-code.js';
import type { EntryPoint, Resource, Shader } from './wgsl/reflect.js';
import { type Field, isPadding, packUniform } from './wgsl/uniforms.js';

/** One pass of one case, with all that goes into it but the tensors. */
export interface Dispatch {
  readonly entry: EntryPoint;
  readonly workgroups: Workgroups;
  readonly overrides: Record<string, number>;
  readonly uniforms: ReadonlyMap<Resource, DataView>;
}

/** Works out each case's dispatches, and refuses those that the user's set-up has got wrong. */
export class Dispatcher {
  constructor(
    private readonly spec: KernelSpec,
    private readonly shader: Shader,
    private readonly bindings: Bindings,
    private readonly maxWorkgroups: number,
  ) {
    this.checkTaken(spec.constants);
  }

  /** A misspelt constant would leave its override at the default, and the check would test something else. */
  private checkTaken(constants: NamedValues): void {
    const takers = [
      ...this.shader.overrides.keys(),
      ...[...this.bindings.uniforms.values()].flat().map(({ name }) => name),
    ];
    const idle = Object.keys(constants).find((name) => !takers.includes(name));
    if (idle)
      throw new CheckError(
        `${WHERE}: the constant ${show(idle)} is no override or uniform of the shader. ${suggest(idle, takers)}`,
      );
  }

  private noSource(what: string, name: string, values: NamedValues): CheckError {
    const hint = suggest(name, Object.keys(values));
    return new CheckError(
      `${WHERE}: ${what} has no source: ${show(name)} is no dimension of ${show(this.spec.signatureText)}. ` +
        `Give it in parameters, constants or derived, or rename it. ${hint}`,
    );
  }

  private pack(resource: Resource, fields: readonly Field[], entry: EntryPoint, values: NamedValues): DataView {
    // A member that this entry point never reads needs no value if it is padding, or may be for another pass.
    const spare = ({ name, path }: Field) =>
      path !== name && (this.spec.multiPass || isPadding(name)) && !new RegExp(`\\.\\s*${name}\\b`).test(entry.text);
    const missing = fields.find((field) => !Object.hasOwn(values, field.name) && !spare(field));
    if (missing) throw this.noSource(`the uniform ${missing.path}`, missing.name, values);
    return packUniform(resource.type.size, fields, values);
  }

  private overridesFor(entry: EntryPoint, values: NamedValues): Record<string, number> {
    const overrides: Record<string, number> = {};
    for (const [name, { key, required }] of this.shader.overrides) {
      if (!entry.reaches.has(name)) continue;
      if (Object.hasOwn(values, name)) overrides[key] = Number(values[name]);
      else if (required) throw this.noSource(`the override ${name}`, name, values);
    }
    return overrides;
  }

  private countsOf(given: unknown, values: NamedValues): Workgroups {
    const counts: unknown[] = [given].flat();
    if (
      counts.length === 0 ||
      counts.length > 3 ||
      !counts.every((count) => Number.isInteger(count) && (count as number) >= 0)
    ) {
      throw setupError(
        values,
        `workgroups gave ${show(given)}, but must give one to three whole numbers. Round with Math.ceil, and check the names.`,
      );
    }
    if (Math.max(...(counts as number[])) <= this.maxWorkgroups) return counts as unknown as Workgroups;
    throw setupError(
      values,
      `workgroups gave ${show(given)}, past the device's limit of ${this.maxWorkgroups} on each axis. Spread them over y and z, or lower maxSide.`,
    );
  }

  dispatchesFor(caseValues: NamedValues, shapes: KernelShapes): Dispatch[] {
    const { spec } = this;
    const passes = calling(spec.multiPass ? 'passes' : 'workgroups', caseValues, () => spec.passes(caseValues, shapes));
    if (!Array.isArray(passes as unknown))
      throw setupError(caseValues, `passes gave ${show(passes)}, but must give a list of { entryPoint, workgroups }.`);
    return passes.map((pass) => {
      calling('passes', caseValues, () => checkOptions('a pass', pass, ['entryPoint', 'workgroups', 'constants']));
      if (pass.constants) this.checkTaken(pass.constants);
      const entry = findEntryPoint(this.shader, pass.entryPoint ?? spec.entryPoint);
      const values = pass.constants ? { ...caseValues, ...pass.constants } : caseValues;
      const uniforms = new Map<Resource, DataView>();
      for (const resource of entry.resources) {
        const fields = this.bindings.uniforms.get(resource);
        if (fields) uniforms.set(resource, this.pack(resource, fields, entry, values));
      }
      return {
        entry,
        workgroups: this.countsOf(pass.workgroups, values),
        overrides: this.overridesFor(entry, values),
        uniforms,
      };
    });
  }
}
