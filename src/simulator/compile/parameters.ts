// Tells a traced run which floats come from parameters, and which are constants. Here they are followed by name. The run
// also follows floats by value, and so through variables and calls.
import { isFloat, type ScalarName } from '../../wgsl/types.js';
import type { Atom, Code } from './code.js';
import type { Unit } from './unit.js';
import type { Pointer } from './values.js';

/** What a run-time index finds in a uniform is data. */
export const isParameter = ({ root, offset }: Pointer) =>
  root.kind === 'region' && offset === undefined && ['uniform', 'immediate'].includes(root.variable.space);

/** A literal, or an inexact constant as `FloatWriter` names it. */
const isConstant = (atom: Atom) => /^(\(?-?|constant)\d/.test(atom);

/** Whether an operation is known to take parameters, and nothing else but constants. */
export const takesParameters = ({ parameters }: Code, args: readonly Atom[]) =>
  args.some((arg) => parameters.has(arg)) && args.every((arg) => parameters.has(arg) || isConstant(arg));

export class ParameterWriter {
  constructor(
    private readonly unit: Unit,
    private readonly code: Code,
  ) {}

  private tell(method: 'addParameter' | 'addConstant', atoms: readonly Atom[], scalars: readonly ScalarName[]): void {
    const { code } = this;
    scalars.forEach((scalar, i) => isFloat(scalar) && code.line(`${code.run}.losses.${method}(${atoms[i]});`));
  }

  add(atoms: readonly Atom[], scalars: readonly ScalarName[]): void {
    if (this.unit.variant !== 'traced') return;
    for (const atom of atoms) this.code.parameters.add(atom);
    this.tell('addParameter', atoms, scalars);
  }

  addConstants(atoms: readonly Atom[], scalars: readonly ScalarName[]): void {
    if (this.unit.variant === 'traced') this.tell('addConstant', atoms, scalars);
  }

  /** For the result of an operation or a conversion. Gives it back. */
  follow(result: Atom, scalar: ScalarName, args: readonly Atom[]): Atom {
    if (takesParameters(this.code, args)) this.add([result], [scalar]);
    return result;
  }
}
