// The gallery's kernels, with the domains of their suites and one variant each.
import { burgers } from '../kernels/stencils/burgers.js';
import { fdtd } from '../kernels/stencils/fdtd.js';
import { grayScott } from '../kernels/stencils/gray-scott.js';
import { heat2D, heat3D } from '../kernels/stencils/heat.js';
import { horizontalDiffusion } from '../kernels/stencils/horizontal-diffusion.js';
import { latticeBoltzmann } from '../kernels/stencils/lattice-boltzmann.js';
import { life } from '../kernels/stencils/life.js';
import { prolongation, restriction } from '../kernels/stencils/multigrid.js';
import { redBlack } from '../kernels/stencils/red-black.js';
import { shallowWater } from '../kernels/stencils/shallow-water.js';
import { sobel } from '../kernels/stencils/sobel.js';
import { thomas } from '../kernels/stencils/thomas.js';
import { upwindAdvection } from '../kernels/stencils/upwind-advection.js';
import { verticalAdvection } from '../kernels/stencils/vertical-advection.js';
import { wave } from '../kernels/stencils/wave.js';
import { globalName, type Stencil, type StencilSuiteOptions } from '../src/stencil/index.js';

const over = (stencil: Stencil, ...sides: number[]): StencilSuiteOptions => ({
  ...stencil,
  dtypes: stencil === life ? 'int32' : 'float32',
  domainRange: sides.map((side) => [1, side]),
});

export const diffusionWith = (limited: boolean): Stencil => ({
  ...horizontalDiffusion,
  symbols: { ...horizontalDiffusion.symbols, limited: globalName({ singleton: limited }) },
});

export const GALLERY = {
  'heat, 2D': over(heat2D, 20, 20),
  'heat, 3D': over(heat3D, 10, 10, 20),
  'diffusion, limited': over(diffusionWith(true), 20, 20, 4),
  'diffusion, unlimited': over(diffusionWith(false), 20, 20, 4),
  'upwind advection': over(upwindAdvection, 20, 20),
  'vertical advection': over(verticalAdvection, 6, 6, 80),
  Thomas: over(thomas, 6, 6, 80),
  'shallow water': over(shallowWater, 20, 20),
  wave: over(wave, 20, 20),
  Burgers: over(burgers, 200),
  Sobel: over(sobel, 20, 20),
  Life: over(life, 20, 20),
  FDTD: over(fdtd, 20, 20),
  'red-black': over(redBlack, 20, 20),
  'Gray-Scott': over(grayScott, 20, 20),
  'lattice Boltzmann': over(latticeBoltzmann, 10, 10),
  restriction: over(restriction, 10, 10),
  prolongation: over(prolongation, 20, 20),
};
