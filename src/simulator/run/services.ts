import type { Bounds } from './bounds.js';
import type { Floats } from './floats.js';
import type { Reporter } from './reporter.js';
import type { UndefinedValues } from './undefined-values.js';

/** The parts of a run that memory, atomics and subgroups call on. */
export interface Services {
  readonly reporter: Reporter;
  readonly undefinedValues: UndefinedValues;
  readonly bounds: Bounds;
  readonly floats: Floats;
  sawSubnormal: boolean;
}
