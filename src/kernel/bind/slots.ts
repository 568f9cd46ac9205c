// In the main shader, entry points may each declare a variable of their own for one slot, and so share a store.
import type { Use } from '../../launch/bind/views.js';
import type { ShaderModule } from '../../launch/module.js';
import type { Variable } from '../../wgsl/ir.js';

const sharesSlot = (a: Variable, b: Variable) =>
  a.space !== 'immediate' &&
  a.group === b.group &&
  a.binding === b.binding &&
  (a.space === 'uniform') === (b.space === 'uniform');

/** Gives the name of each variable's store. `mentioned` are the names that the options use, which stand for their slots. */
export function namesBySlot(main: ShaderModule | undefined, uses: readonly Use[], mentioned: readonly string[]) {
  const declared = main?.resources ?? [];
  const used = new Set(uses.flatMap(({ entry }) => entry.resources));
  const aliases = new Map<Variable, string>();
  for (const variable of declared.filter(({ name }) => !mentioned.includes(name))) {
    const mates = declared.filter((other) => sharesSlot(other, variable));
    const chief = mates.find(({ name }) => mentioned.includes(name)) ?? mates.find((mate) => used.has(mate));
    if (chief) aliases.set(variable, chief.name);
  }
  return (variable: Variable) => aliases.get(variable) ?? variable.name;
}
