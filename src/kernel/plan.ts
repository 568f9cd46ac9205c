// Plans a kernel's case, and refuses the names in its options that nothing takes.
import { show, suggest } from '../core/options.js';
import { passesOf, type Plan, type Planner } from '../launch/bind/plan.js';
import type { Scope } from '../launch/bind/scope.js';
import { fieldsOf, type NamedValues } from '../launch/layout/fields.js';
import type { ShaderModule } from '../launch/module.js';
import { refusal } from './user-code.js';

/** A misspelt constant would leave its override at the default, and the check would test something else. */
export function checkTaken(constants: NamedValues, modules: readonly ShaderModule[]): void {
  const takers = modules.flatMap(({ overrides, resources }) => [
    ...overrides.map(({ name }) => name),
    ...resources.flatMap(fieldsOf).flatMap(({ names }) => names),
  ]);
  const idle = Object.keys(constants).find((name) => !takers.includes(name));
  if (idle)
    throw refusal(`the constant ${show(idle)} is no override or uniform of the shader. ${suggest(idle, takers)}`);
}

export async function planKernel(planner: Planner, scope: Scope): Promise<Plan> {
  const plan = await planner.plan(scope);
  for (const { entry, renames, given } of passesOf(plan)) {
    const known = entry.module.resources.map(({ name }) => name);
    const stray = Object.keys(renames).find((name) => !known.includes(name));
    if (stray)
      throw refusal(`a pass's bindings name ${show(stray)}, which its shader lacks. It has ${known.join(', ')}.`);
    if (given.constants) checkTaken(given.constants, [entry.module]);
  }
  return plan;
}
