import { dirname, resolve } from 'node:path';
import { readPlant } from '../api/problem.js';
import { badInput } from '../core/errors.js';
import { readBytes } from '../node/files.js';
import type { PlantProblem } from '../problem/problem.js';

function refuseGeometry(name: string, then: string): void {
  if (!/\.(geo|step|stp|iges|igs|brep)$/i.test(name)) return;
  throw badInput(
    `${name} is a geometry, not a mesh: "gmsh -2" on it, or -3 for a solid, makes a .msh file; ${then}`,
  );
}

/** A problem file, with the mesh or the matrices that it names relative to itself. */
export function loadProblem(path: string, source = readBytes(path)): PlantProblem {
  refuseGeometry(path, 'name that in a problem file, which "riccati init" writes');
  return readPlant(source, {
    name: path,
    load(name) {
      const bytes = readBytes(resolve(dirname(path), name));
      refuseGeometry(name, 'give that name here');
      return bytes;
    },
  });
}
