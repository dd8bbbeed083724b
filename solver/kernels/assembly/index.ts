export { fillMoments, fillNear } from './clusters';
export { multiplyCompressed } from './compressed';
export { addMatrix, clear, eliminate, product } from './dense';
export { buildFacets, overlaps } from './facets';
export { diagonalSize, factorBlocks, solvePanel, storeRow } from './factor';
export { farField, farKernels, testWithFarLine } from './far-line';
export { groundCurrent } from './field';
export { delegateRow, fillRows, interactRow } from './fill';
export { addModes } from './housing';
export { assemble, multiply } from './operator';
export { farOrders } from './pair';
export { toRows } from './parity';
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
} from './reduction';
export { buildBasis } from './rules';
export { fusedCheck } from './simd';
export { bessel, packTable, sommerfeldRow } from './sommerfeld';
export { imageSpectra, spectra } from './spectral';
export { assembleTapered } from './tapered';
export { addToExcitation, lineBlocks, testWithWaves } from './waves';
