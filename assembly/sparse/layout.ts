// Addresses that the host sets once. The integer tables are those of src/sparse/analysis.ts and branches.ts.
/* eslint-disable prefer-const -- the host assigns these globals */

export let supernodes: i32 = 0;
export let order: usize = 0;
export let columnStart: usize = 0;
export let parent: usize = 0;
export let rowStart: usize = 0;
export let rows: usize = 0;
export let placeInParent: usize = 0;
export let entryStart: usize = 0;
export let entrySource: usize = 0;
export let entryPlace: usize = 0;
export let stretches: usize = 0;
export let copiedRows: usize = 0;

/** The values of the matrix, in the order of its own pattern. */
export let values: usize = 0;
/**
 * L and Uᵀ, which are one and the same for Cholesky. Each supernode is cut into panels of up to four
 * columns, stored row after row from the diagonal down, with reciprocals on the diagonal.
 */
export let lower: usize = 0;
export let upper: usize = 0;
/** For each column, how far below the diagonal its pivot was found. */
export let exchanges: usize = 0;
/** LU factorises diag(rowScale) A diag(columnScale). Cholesky leaves both addresses at 0. */
export let rowScale: usize = 0;
export let columnScale: usize = 0;

// Work space of the factorisation.
export let front: usize = 0;
export let stack: usize = 0;
export let packed: usize = 0;
export let pivotFloors: usize = 0;
