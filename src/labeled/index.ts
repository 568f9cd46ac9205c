export {
  type DataArrayOptions,
  dataArrays,
  fixedCoordsDataArrays,
  fixedDataArrays,
  simpleDataArrays,
} from './data-arrays.js';
export { type DatasetOptions, datasets, fixedCoordsDatasets, fixedDatasets, simpleDatasets } from './datasets.js';
export { toDict, toJson } from './to-dict.js';
export type { DataArray, Dataset, Label } from './values.js';
