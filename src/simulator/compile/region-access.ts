// Loads and stores of buffers and workgroup memory. The usual case is written inline, and anything unusual calls the
// `Region`, which does the whole access again with care.
import { FLOAT32 } from '../../tensor/float-format.js';
import type { Variable } from '../../wgsl/ir.js';
import { itemAt } from '../../core/present.js';
import { f16FromBits, f16ToBits, f32ToBits } from '../../wgsl/operations/float-bits.js';
import { isFloat, type ScalarName } from '../../wgsl/types.js';
import type { Atom, Code } from './code.js';
import { coerce } from './scalars.js';
import type { Unit } from './unit.js';
import { addressOf, componentsOf, type Pointer } from './values.js';

let halves: Float64Array | undefined;

/** The value of each f16, by its bits. */
const halfTable = () => (halves ??= Float64Array.from({ length: 2 ** 16 }, (_, bits) => f16FromBits(bits)));

export class RegionAccess {
  readonly region: Atom;

  constructor(
    private readonly unit: Unit,
    private readonly code: Code,
    private readonly variable: Variable,
  ) {
    const place = unit.regions.indexOf(variable);
    this.region = code.shared(`region${place}`, `self.regions[${place}]`);
  }

  field(name: 'i32' | 'f32' | 'u16' | 'size' | 'marks' | 'races'): Atom {
    return this.code.shared(`${this.region}_${name}`, `${this.region}.${name}`);
  }

  /** Only a buffer can hold undefined bytes: workgroup memory starts as zeroes. */
  private get mayBeMarked(): boolean {
    return this.unit.checks && this.variable.space !== 'workgroup';
  }

  /** The first arguments of a method of `Races`: the cell, the invocation's clock, and the site. */
  private raceArguments(leaf: Pointer, site: number): string {
    const clock = this.variable.space === 'workgroup' ? 'self.workgroupClock' : 'self.storageClock';
    return `${addressOf(leaf.vector ?? leaf)}, ${clock}, ${site}`;
  }

  /** Reads a scalar or a vector. */
  load(leaf: Pointer, site: number): Atom[] {
    const { code, unit, variable } = this;
    const { offset } = leaf;
    const { interval } = code;
    const isSuspect = code.newName();
    // Whether some write can race with it is known only once all functions are compiled.
    code.line(() => {
      const canRace = variable.space === 'workgroup' ? interval.writes(variable) : unit.written.has(variable);
      if (canRace) unit.read.add(variable);
      const tests = [
        offset && `${offset} < 0`,
        unit.checks && canRace && `${this.field('races')}.read(${this.raceArguments(leaf, site)})`,
        this.mayBeMarked && `${this.field('marks')} !== undefined`,
      ];
      return `var ${isSuspect} = ${tests.filter(Boolean).join(' || ') || 'false'};`;
    });
    return componentsOf(leaf).map(({ scalar, shift }) => {
      const address = addressOf({ offset, shift });
      const careful = coerce(`${this.region}.load(${offset ?? 0}, ${shift}, '${scalar}', ${site}, self)`, scalar);
      const value = code.variable(`${isSuspect} ? ${careful} : ${this.quickLoad(address, scalar)}`);
      // A NaN has bits to keep, and a subnormal makes flushing matter.
      if (scalar === 'f32' && unit.variant !== 'wide')
        code.line(
          `if (${value} !== 0 && !(abs(${value}) >= ${FLOAT32.minNormal}) && !${isSuspect}) ${value} = ${careful};`,
        );
      return value;
    });
  }

  private quickLoad(address: string, scalar: ScalarName): string {
    if (isFloat(scalar) && this.unit.variant === 'wide') return `${this.region}.loadWide(${address}, '${scalar}')`;
    if (scalar === 'f16') return `${this.unit.import(halfTable())}[${this.field('u16')}[${address} >> 1]]`;
    if (scalar === 'f32') return `${this.field('f32')}[${address} >> 2]`;
    return `${this.field('i32')}[${address} >> 2]${scalar === 'bool' ? ' !== 0' : ''}`;
  }

  /** Writes a scalar or a vector, at an offset that is known to be valid. */
  store(leaf: Pointer, values: readonly Atom[], site: number): void {
    const { code, unit } = this;
    unit.written.add(this.variable);
    code.interval.addWrite(this.variable);
    const changes = componentsOf(leaf).map(({ scalar, shift }, i) =>
      this.storeScalar(addressOf({ offset: leaf.offset, shift }), scalar, itemAt(values, i)),
    );
    if (unit.checks)
      code.line(`${this.field('races')}.write(${this.raceArguments(leaf, site)}, ${changes.join(' || ')});`);
  }

  /** Gives a test for whether the store changed any bits. */
  private storeScalar(address: string, scalar: ScalarName, value: Atom): string {
    const { code, unit } = this;
    const isHalf = scalar === 'f16';
    const index = code.constant(`${address} >> ${isHalf ? 1 : 2}`);
    const bits = `${this.field(isHalf ? 'u16' : 'i32')}[${index}]`;
    const before = unit.checks ? code.constant(bits) : '';
    if (isHalf) code.line(`${bits} = ${unit.import(f16ToBits)}(${value});`);
    else if (scalar !== 'f32') code.line(`${bits} = ${scalar === 'bool' ? `${value} ? 1 : 0` : value};`);
    else {
      code.line(`if (${value} === ${value}) ${this.field('f32')}[${index}] = ${value};`);
      code.line(`else ${bits} = ${unit.import(f32ToBits)}(${value});`);
    }
    if (isFloat(scalar) && unit.variant === 'wide') code.line(`${this.region}.keepWide(${address}, ${value});`);
    if (this.mayBeMarked) {
      const marks = this.field('marks');
      const cleared = isHalf ? `${marks}[${index}]` : `${marks}[2 * ${index}] = ${marks}[2 * ${index} + 1]`;
      code.line(`if (${marks} !== undefined) ${cleared} = 0;`);
    }
    return `${before} !== ${bits}`;
  }
}
