// A problem's shape and size, found before any of its work is done.
import {
  type Box,
  evaluateNumber,
  type Matrix,
  type Mesh,
  type PlantProblem,
  readMesh,
  readPlant,
  RiccatiError,
} from 'riccati-gpu';
import { gridBoxes } from '../model/boxes.js';
import { type Draft, fileKey, namedFile } from '../model/draft.js';
import { boundsOf, type Domain, type Marks, outline } from '../model/geometry.js';
import { linkExcess, type Sizes } from '../model/limits.js';

type Quantity = number | string;

/** The values of numbers or expressions such as `pi/6`. NaN where one is wrong, which the solve then puts in words. */
type Evaluate = (quantities: readonly Quantity[]) => number[];

function evaluator({ parameters = {} }: PlantProblem): Evaluate {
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

export function checkDimension(dimension: number, name: string): void {
  if (dimension < 3) return;
  const cure = 'run it with "riccati compare", whose report shows slices';
  throw new RiccatiError('bad-input', `${name} is 3D, and this page shows only 1D and 2D problems: ${cure}.`);
}

/** The problem as the library takes it, with its file read. */
export function loadedProblem({ problem, file }: Draft): PlantProblem {
  const [key, name] = [fileKey(problem), namedFile(problem)];
  if (name === undefined) return problem;
  if (!file) {
    const cure = 'drop it on the page, or choose it with Open files';
    throw new RiccatiError('bad-input', `This problem needs its ${key} file, ${name}: ${cure}.`);
  }
  if (key === 'matrices') {
    // These two keys say which matrices are read.
    const source = JSON.stringify({ matrices: name, varying: problem.varying });
    return { ...problem, matrices: readPlant(source, { load: () => file.bytes }).matrices };
  }
  const mesh = readMesh(file.bytes, name);
  checkDimension(mesh.dimension, name);
  return { ...problem, mesh };
}

/** A box in the fewest cells, with the walls that the library gives it. */
function boxMesh([width, height]: number[]): Mesh {
  const walls = (all: Record<string, number[]>): Mesh['boundaries'] =>
    new Map(Object.entries(all).map(([name, nodes]) => [name, Int32Array.from(nodes)]));
  if (height === undefined)
    return {
      dimension: 1,
      nodes: Float64Array.of(0, width),
      cells: Int32Array.of(0, 1),
      boundaries: walls({ left: [0], right: [1] }),
    };
  return {
    dimension: 2,
    nodes: Float64Array.of(0, 0, width, 0, width, height, 0, height),
    cells: Int32Array.of(0, 1, 2, 0, 2, 3),
    boundaries: walls({ left: [3, 0], right: [1, 2], bottom: [0, 1], top: [2, 3] }),
  };
}

/** The shape to draw, and the number of nodes once every edge is cut into `pieces`. */
function shapeOf(
  given: Exclude<PlantProblem['mesh'], string | undefined>,
  pieces: number,
  evaluateAll: Evaluate,
): { mesh: Mesh; nodes: number } {
  if ('box' in given) {
    const sides = evaluateAll(given.box);
    if (!sides.every((side) => side > 0))
      throw new RiccatiError('bad-input', 'mesh.box: give positive sides, such as [2, 1]', 'mesh.box');
    const nodes = evaluateAll(given.cells).reduce((product, count) => product * (count * pieces + 1), 1);
    return { mesh: boxMesh(sides), nodes };
  }
  const { dimension } = given;
  const cells = given.cells.length / (dimension + 1);
  const added =
    dimension === 1 ? cells : (3 * cells + outline(given).length) / 2 + (cells * (pieces - 2)) / 2;
  return { mesh: given, nodes: given.nodes.length / dimension + (pieces - 1) * added };
}

/** What can be drawn, even where the solve will refuse it. A list with an entry that cannot be drawn is left out whole. */
function marksOf({ actuators = {}, sensors = {} }: PlantProblem, bounds: Box, evaluateAll: Evaluate): Marks {
  const isPoint = (x: readonly number[]): boolean =>
    x.length === bounds.from.length && x.every(Number.isFinite);
  const drawn = (boxes: typeof actuators.boxes = []): Box[] => {
    const all = boxes.map(({ from, to }) => ({ from: evaluateAll(from), to: evaluateAll(to) }));
    return all.every(({ from, to }) => isPoint(from) && isPoint(to)) ? all : [];
  };
  const { count, ratio = 0.25 } = actuators;
  return {
    actuator:
      count === undefined
        ? drawn(actuators.boxes)
        : gridBoxes(bounds, ...(evaluateAll([count, ratio]) as [number, number])),
    point: drawn(sensors.points?.map((point) => ({ from: point, to: point }))),
    patch: drawn(sensors.boxes),
  };
}

type Plant = { domain: Domain } & Pick<Sizes, 'nodes' | 'actuators' | 'sensors'>;

function meshPlant(problem: PlantProblem, pieces: number, evaluateAll: Evaluate): Plant {
  const { actuators = {}, sensors = {} } = problem;
  const total = (...lists: (readonly unknown[] | undefined)[]): number =>
    lists.reduce((sum, list) => sum + (list?.length ?? 0), 0);
  const { mesh, nodes } = shapeOf(problem.mesh as Mesh, pieces, evaluateAll);
  const bounds = boundsOf(mesh);
  return {
    domain: {
      mesh,
      bounds,
      marks: marksOf(problem, bounds, evaluateAll),
      hasSensors: Boolean(problem.sensors),
    },
    nodes: Math.round(nodes),
    actuators: evaluateAll([
      actuators.count ?? total(actuators.regions, actuators.boxes, actuators.shapes),
    ])[0],
    sensors: total(sensors.points, sensors.boxes, sensors.regions),
  };
}

function matrixPlant({ matrices }: PlantProblem): Plant {
  const { A, B, C } = matrices as Record<string, Matrix | undefined>;
  const nodes = A?.rows ?? 1;
  // A vector may be stored either way round.
  const channels = (matrix?: Matrix): number => (matrix ? Math.ceil((matrix.rows * matrix.cols) / nodes) : 0);
  return {
    domain: {
      mesh: { dimension: 1, nodes: new Float64Array(), cells: new Int32Array() },
      bounds: { from: [1], to: [nodes] },
      marks: { actuator: [], point: [], patch: [] },
      hasSensors: Boolean(C),
    },
    nodes,
    actuators: channels(B),
    sensors: channels(C),
  };
}

/** Steps that the library will choose are not counted. */
export function survey({ draft, source }: { draft: Draft; source?: 'link' }): {
  domain: Domain;
  sizes: Sizes;
} {
  const problem = loadedProblem(draft);
  const { period, riccati = {}, simulation = {}, controller = {} } = problem;
  const evaluateAll = evaluator(problem);
  const isPaper = problem.growth === undefined && !problem.matrices;
  const [refine, until, step, span, riccatiStep, modes, sample] = evaluateAll([
    simulation.refine ?? 0,
    simulation.until ??
      riccati.horizon ??
      (isPaper ? 8 : 8 / (evaluateAll([riccati.rate ?? 0])[0] || Infinity)),
    simulation.step ?? (isPaper ? 0.01 : Infinity),
    period ?? riccati.horizon ?? 0,
    riccati.step ?? (isPaper ? 0.005 : Infinity),
    riccati.modes ?? 0,
    controller.sample ?? Infinity,
  ]);
  const pieces = 2 ** refine;
  const plant = problem.matrices ? matrixPlant(problem) : meshPlant(problem, pieces, evaluateAll);
  // The solve refuses a wrong number at once. But with parameters written out, a right one may be too long to read.
  const size = (value: number): number => (!Number.isNaN(value) ? value : problem.parameters ? Infinity : 0);
  const samples = (length: number): number => (plant.sensors > 0 ? size(Math.round(length / sample)) : 0);
  const sizes = {
    nodes: size(plant.nodes),
    actuators: size(plant.actuators),
    sensors: plant.sensors,
    timeSteps: Math.max(size(Math.round(until / step) * pieces), samples(until)),
    riccatiSteps: Math.max(size(Math.floor(span / riccatiStep + 1e-9)), samples(span)),
    modes: size(modes),
  };
  const excess = source === 'link' && linkExcess(sizes);
  if (excess) {
    const cure = 'Make the problem smaller, or press Solve to try it as it is';
    throw new RiccatiError('too-large', `This link ${excess}. ${cure}.`);
  }
  return { domain: plant.domain, sizes };
}
