// With no option `bindings`, the main shader's storage bindings and textures are the inputs and then the outputs.
import { show } from '../../core/options.js';
import type { StoreViews } from '../../launch/bind/views.js';
import { fieldsOf } from '../../launch/layout/fields.js';
import { isWritable } from '../../launch/module.js';
import type { Variable } from '../../wgsl/ir.js';
import type { KernelSpec } from '../spec.js';
import { counted } from '../spec-tensors.js';
import { refusal } from '../user-code.js';

/** A read-only struct with a scalar member that has a value is a struct of sizes, however few bindings there are. */
function isStructOfSizes(variable: Variable, names: readonly string[]): boolean {
  const fields = variable.type.kind === 'struct' && !isWritable(variable) ? fieldsOf(variable) : [];
  return (
    fields.every(({ stride }) => !stride) &&
    fields.some((field) => field.lanes.length === 1 && field.names.some((name) => names.includes(name)))
  );
}

/** Those that could be tensors. Of any that could as well be filled by name or passed over, just enough are kept. */
function candidatesOf(spec: KernelSpec, stores: StoreViews, scratch: readonly string[], wanted: number): Variable[] {
  const declared = (stores.main?.resources ?? []).filter(
    (variable) =>
      (variable.space === 'storage' || variable.type.kind === 'texture') &&
      stores.nameFor(variable) === variable.name &&
      !scratch.includes(variable.name) &&
      !isStructOfSizes(variable, spec.names),
  );
  const hasValues = (variable: Variable) =>
    !stores.isWritten(variable.name) &&
    fieldsOf(variable).some(
      ({ names }, i, all) =>
        (i === all.length - 1 || !all.at(-1)?.stride) && names.some((name) => spec.names.includes(name)),
    );
  const unused = declared.filter(({ name }) => stores.viewsOf(name).length === 0);
  const optional = [
    ...unused.toReversed(),
    ...declared.filter((variable) => !unused.includes(variable) && hasValues(variable)),
  ];
  const dropped = optional.slice(0, Math.max(0, declared.length - wanted));
  return declared.filter((variable) => !dropped.includes(variable));
}

/** The names of the inputs, and then of the outputs that have bindings of their own. */
export function namesByPosition(spec: KernelSpec, stores: StoreViews, scratch: readonly string[]): string[] {
  const inputs = spec.inputs.length;
  const outputs = spec.outputs.filter(({ inPlace }) => inPlace === undefined).length;
  const chosen = candidatesOf(spec, stores, scratch, inputs + outputs);
  const names = chosen.map(({ name }) => name);
  const overwritten = (input: number) => spec.outputs.some(({ inPlace }) => inPlace === input);
  const written = names.filter((name, i) => stores.isWritten(name) && !overwritten(i));
  // If the shader writes an input and leaves an output alone, they are the wrong way round.
  const misplaced =
    written.some((name) => names.indexOf(name) < inputs) && names.slice(inputs).some((name) => !written.includes(name));
  if (names.length === inputs + outputs && chosen.slice(inputs).every(isWritable) && !misplaced) return names;

  const order = show([...names.filter((name) => !written.includes(name)), ...written]);
  const remedy =
    names.length > inputs + outputs
      ? 'Add to the signature, name its tensors in bindings, or give the lengths of the others in scratch.'
      : names.length < inputs + outputs
        ? 'Change one of them. If an output overwrites an input, say so, as in outputs: [{ inPlace: 0 }].'
        : written.length === outputs
          ? `The inputs come first, but the shader writes ${written.join(' and ')}. Give their order, as in bindings: ${order}.`
          : 'The inputs come first, and each output must be read_write. For another order, name them in bindings.';
  const list = chosen.map((variable) => `${variable.name}: ${isWritable(variable) ? 'read_write' : 'read'}`).join(', ');
  throw refusal(
    `the bindings do not fit the signature. ${show(spec.signatureText)} needs ${counted(inputs, 'input')} and then ` +
      `${counted(outputs, 'output')}, and the shader has ${counted(names.length, 'storage binding')}${list && ` (${list})`}. ${remedy}`,
  );
}
