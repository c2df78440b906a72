// Float64 SIMD kernels. A matrix is an address and its steps, in bytes, between rows and between columns.
export { multiply, multiplyTile, PACKING_BYTES } from './product';
export { addDiagonal, columnNorms, mirror, sum } from './sums';
export { cholesky, eliminate, solveTriangle, swapRows } from './factors';
