export { sumGroundCurrent } from './fill/field';
export { fillRows, interactRow } from './fill/fill';
export { addModes } from './fill/housing';
export { joinParity, splitParity } from './fill/parity';
export { bessel, packTable, sommerfeldRow } from './green/sommerfeld';
export { imageSpectra, spectra } from './green/spectral';
export { buildFacets, overlaps } from './integrals/facets';
export { buildBasis } from './integrals/rules';
export { addMatrix, addProduct, clear, eliminate } from './linalg/dense';
export { diagonalSize, factorBlocks, solvePanel, storeRow } from './linalg/factor';
export { assemble, multiply } from './linalg/operator';
export {
  addLocal,
  expand,
  gather,
  interleave,
  mainPartOfNew,
  orthogonalise,
  project,
  projectLocal,
  testColumns,
  throughCharges,
  unpack,
} from './linalg/reduction';
export { fillMoments, fillNear } from './multipole/clusters';
export { multiplyMultipole } from './multipole/multipole';
export { assembleTapered } from './multipole/tapered';
export { farField, farGreens, testWithFarLine } from './ports/far-line';
export { addToExcitation, lineBlocks, testWithWaves } from './ports/waves';
export { fusedCheck } from './simd';
