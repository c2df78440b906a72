import { dirname, resolve } from 'node:path';
import { readPlant } from '../api/problem.js';
import { readBytes } from '../node/files.js';
import type { PlantProblem } from '../problem/problem.js';

/** A problem file, with the mesh or the matrices that it names relative to itself. */
export function loadProblem(path: string, source = readBytes(path)): PlantProblem {
  return readPlant(source, {
    name: path,
    load: (name) => readBytes(resolve(dirname(path), name)),
  });
}
