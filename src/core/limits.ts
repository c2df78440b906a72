import { RiccatiError } from './errors.js';

/** Bounds on input, well above real use. Each is checked before the memory it guards is taken. */
export const limits = {
  nodes: 2_000_000,
  cells: 12_000_000,
  refinements: 10,
  actuators: 1000,
  timeSteps: 2_000_000,
  riccatiSteps: 100_000,
  controllerOrder: 200,
  /** The numbers in all of a controller's matrices. */
  controllerEntries: 2 ** 24,
  expressionLength: 4000,
  expressionDepth: 64,
  yamlAliases: 100,
  problemBytes: 2 ** 20,
  /** A file, and all that it decompresses to. */
  fileBytes: 2 ** 30,
  /** Entries of a dense matrix in a file, and stored entries of a sparse one. */
  matrixEntries: 2 ** 27,
  /** A gain's file and all that it decompresses to, and the numbers in it. Both fit ZIP's and MAT's sizes of 32 bits. */
  gainFileBytes: 4_200_000_000,
  gainFileEntries: 520_000_000,
  /** Entries of a factored gain that is multiplied out. */
  gainEntries: 2 ** 29,
  /** The states that the command stores of a run, and the values in those of all runs on one mesh. */
  frames: 10_000,
  frameValues: 2 ** 28,
  /** Rows or columns of a sparse matrix. */
  sparseOrder: 10_000_000,
  /** Structs within structs in a MAT or JSON file. */
  nesting: 32,
} as const;

/** Refuses a count past its limit. `what` reads like "mesh.msh: the number of nodes". */
export function checkLimit(count: number, limit: number, what: string, key?: string): void {
  if (count <= limit) return;
  const [given, most] = [count, limit].map((value) => value.toLocaleString('en-US'));
  throw new RiccatiError('too-large', `${what} is ${given}, and the limit is ${most}`, key);
}

export function formatBytes(bytes: number): string {
  return bytes < 1e9 ? `${Math.ceil(bytes / 1e6)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
}
