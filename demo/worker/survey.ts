// A problem's shape and size, found before any of its work is done.
import { type Box, evaluateNumber, type Mesh, readMesh, RiccatiError } from 'riccati-gpu';
import type { Actuators, Draft, Problem } from '../model/draft.js';
import { boundsOf, type Domain, outline, sidesOf } from '../model/geometry.js';
import { linkExcess, type Sizes } from '../model/limits.js';

type Quantity = number | string;

/** The values of numbers or expressions such as `pi/6`. NaN where one is wrong, which the solve then puts in words. */
type Evaluate = (quantities: readonly Quantity[]) => number[];

function evaluator({ parameters = {} }: Problem): Evaluate {
  const known = new Map<string, string>();
  const evaluate = (quantity: Quantity): number => {
    try {
      return evaluateNumber(
        String(quantity).replace(/(?<![\w.])[A-Za-z_]\w*/g, (word) => known.get(word) ?? word),
      );
    } catch {
      return NaN;
    }
  };
  for (const [name, quantity] of Object.entries(parameters)) known.set(name, `(${evaluate(quantity)})`);
  return (quantities) =>
    quantities.map((quantity) => (typeof quantity === 'number' ? quantity : evaluate(quantity)));
}

export function checkPlane(dimension: number, name: string): void {
  if (dimension === 2) return;
  const cure = 'run it with "riccati compare", which takes 1D and 3D too';
  throw new RiccatiError(
    'bad-input',
    `${name} is ${dimension}D, and this page shows only 2D problems: ${cure}.`,
  );
}

/** The problem as the library takes it, with its mesh file read. */
export function loadedProblem({ problem, meshFile }: Draft): Problem {
  if (!meshFile) return problem;
  const mesh = readMesh(meshFile.bytes, meshFile.name);
  checkPlane(mesh.dimension, meshFile.name);
  return { ...problem, mesh };
}

/** The shape to draw, and the number of nodes once every edge is cut into `pieces`. */
function shapeOf(
  given: Problem['mesh'],
  pieces: number,
  evaluateAll: Evaluate,
): { mesh: Mesh; nodes: number } {
  if (typeof given === 'string') {
    const cure = 'drop it on the page, or choose it with Open files';
    throw new RiccatiError('bad-input', `This problem needs its mesh file, ${given}: ${cure}.`);
  }
  if ('box' in given) {
    const [width, height] = evaluateAll(given.box);
    if (!(width > 0 && height > 0))
      throw new RiccatiError('bad-input', 'mesh.box: give two positive sides, such as [2, 1]', 'mesh.box');
    const corners = Float64Array.of(0, 0, width, 0, width, height, 0, height);
    const counts = evaluateAll(given.cells);
    return {
      mesh: { dimension: 2, nodes: corners, cells: Int32Array.of(0, 1, 2, 0, 2, 3) },
      nodes: counts.reduce((product, count) => product * (count * pieces + 1), 1),
    };
  }
  const triangles = given.cells.length / 3;
  const edges = (3 * triangles + outline(given).length) / 2;
  const added = (pieces - 1) * (edges + (triangles * (pieces - 2)) / 2);
  return { mesh: given, nodes: given.nodes.length / 2 + added };
}

/** The actuators that can be drawn as boxes, even where the solve will refuse them. */
function boxesOf({ boxes = [], count, ratio = 0.25 }: Actuators, bounds: Box, evaluateAll: Evaluate): Box[] {
  if (count === undefined) {
    const all = boxes.map(({ from, to }) => ({ from: evaluateAll(from), to: evaluateAll(to) }));
    return all.filter(({ from, to }) => [from, to].every((x) => x.length === 2 && x.every(Number.isFinite)));
  }
  const [total, share] = evaluateAll([count, ratio]);
  const m = Math.sqrt(total);
  if (!Number.isInteger(m) || m > 31 || !(share > 0)) return [];
  return Array.from({ length: total }, (_, index) => {
    const corner = (offset: number): number[] =>
      [index % m, Math.floor(index / m)].map(
        (place, axis) => bounds.from[axis] + (sidesOf(bounds)[axis] * (place + offset)) / m,
      );
    return { from: corner((1 - share) / 2), to: corner((1 + share) / 2) };
  });
}

/** Steps that the library will choose are not counted. */
export function survey({ draft, source }: { draft: Draft; source?: 'link' }): {
  domain: Domain;
  sizes: Sizes;
} {
  const problem = loadedProblem(draft);
  const { mesh: given, actuators, period, riccati = {}, simulation = {} } = problem;
  const { boxes: listed = [], regions = [], shapes = [] } = actuators;
  const evaluateAll = evaluator(problem);
  const isPaper = problem.growth === undefined;
  const [refine, until, step, span, riccatiStep, modes, count] = evaluateAll([
    simulation.refine ?? 0,
    simulation.until ??
      riccati.horizon ??
      (isPaper ? 8 : 8 / (evaluateAll([riccati.rate ?? 0])[0] || Infinity)),
    simulation.step ?? (isPaper ? 0.01 : Infinity),
    period ?? riccati.horizon ?? 0,
    riccati.step ?? (isPaper ? 0.005 : Infinity),
    riccati.modes ?? 0,
    actuators.count ?? listed.length + regions.length + shapes.length,
  ]);
  const pieces = 2 ** refine;
  const { mesh, nodes } = shapeOf(given, pieces, evaluateAll);
  // The solve refuses a wrong number at once. But with parameters written out, a right one may be too long to read.
  const size = (value: number): number => (!Number.isNaN(value) ? value : problem.parameters ? Infinity : 0);
  const sizes = {
    nodes: size(Math.round(nodes)),
    actuators: size(count),
    timeSteps: size(Math.round(until / step) * pieces),
    riccatiSteps: size(Math.floor(span / riccatiStep + 1e-9)),
    modes: size(modes),
  };
  const excess = source === 'link' && linkExcess(sizes);
  if (excess) {
    const cure = 'Make the problem smaller, or press Solve to try it as it is';
    throw new RiccatiError('too-large', `This link ${excess}. ${cure}.`);
  }
  const bounds = boundsOf(mesh);
  const boxes = boxesOf(actuators, bounds, evaluateAll);
  const names = regions.map((region) => (typeof region === 'string' ? region : region.facets));
  return { domain: { mesh, bounds, boxes, regions: names }, sizes };
}
