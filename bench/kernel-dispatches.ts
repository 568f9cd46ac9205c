// What a hand-written harness knows of its own kernel, worked out for any kernel whose bindings are in the usual order.
import type { KernelCheckOptions, KernelShapes } from '../src/kernel/options.js';
import { checkSpec } from '../src/kernel/spec.js';
import { scopeOf } from '../src/kernel/user-code.js';
import { type GivenPass, stepsIn } from '../src/launch/bind/options.js';
import { findEntry } from '../src/launch/bind/plan.js';
import { type NamedValues, packByName } from '../src/launch/layout/fields.js';
import { ShaderModule } from '../src/launch/module.js';
import { readShader } from '../src/launch/shader-text.js';

export function reflectKernel(options: KernelCheckOptions) {
  const spec = checkSpec(options);
  const module = new ShaderModule(readShader('wgsl', options.wgsl));
  const dispatchesFor = (values: NamedValues, shapes: KernelShapes) => {
    const scope = scopeOf({ values, shapes });
    return (stepsIn(spec, scope) as GivenPass[]).map(({ entryPoint, workgroups = 1 }) => {
      const entry = findEntry(module, entryPoint, scope);
      const uniforms = entry.resources.filter(({ space }) => space === 'uniform');
      const [x = 1, y = 1, z = 1] = [scope.answer('workgroups', workgroups)].flat() as number[];
      return {
        entry,
        uniforms: new Map(uniforms.map((variable) => [variable, packByName(variable, values).initial.bytes])),
        workgroups: [x, y, z] as const,
      };
    });
  };
  const storage = module.resources.filter(({ space }) => space === 'storage');
  return { spec, code: module.source.code, storage, dispatchesFor };
}
