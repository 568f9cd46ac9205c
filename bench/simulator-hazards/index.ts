// Right kernels and the hazards planted in them, by the row of the simulator's verdicts that they try.
import { BOUNDS } from './bounds.js';
import { HARMLESS } from './harmless.js';
import { LOOPS } from './loops.js';
import { MACHINES } from './machines.js';
import { RACES } from './races.js';
import { TEXTURES } from './textures.js';
import { VALUES } from './values.js';

export const SUBJECTS = {
  races: RACES,
  bounds: BOUNDS,
  'undefined values': VALUES,
  textures: TEXTURES,
  machines: MACHINES,
  loops: LOOPS,
  'harmless things': HARMLESS,
};
