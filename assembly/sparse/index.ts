export * from './layout';
export { advance, restart } from './multifrontal';
export { anyExchange, growth, smallestPivot } from './front';
export { replaceRows, sumRows } from './blocks';
export { multiplyRows, multiplyTerms } from './multiply';
export { backwardBranch, forwardBranch, solveTrunk } from './solve';
export { addCombination, addInnerProducts } from './tall';
