import { badInput } from '../../core/errors.js';
import { addScaled, dot, norm } from '../../core/matrix.js';
import { boundingBox, boxSides } from '../../fem/mesh.js';

/** A mesh is flat if it strays from a line or a plane by less than this share of its size, as float32 data does. */
const FLAT = 1e-6;

const CURVED = [
  'the mesh has only lines, and they do not lie on one straight line: to mesh a surface, run gmsh -2, ' +
    'and put it in a Physical Surface',
  'the mesh is a curved surface, and only flat ones can be used: to mesh a solid, run gmsh -3, ' +
    'and put it in a Physical Volume',
];

/** Takes from v its parts along orthonormal directions, and returns the length of what is left. */
function removeParts(v: Float64Array, directions: Float64Array[]): number {
  for (const direction of directions) addScaled(v, -dot(v, direction), direction);
  return norm(v);
}

/** The longest offset of a point from the flat through the first point along `directions`. */
function farthestOffset(points: Float64Array, directions: Float64Array[]): Float64Array {
  const [offset, farthest] = [new Float64Array(3), new Float64Array(3)];
  for (let i = 0, longest = 0; i < points.length; i += 3) {
    for (let axis = 0; axis < 3; axis++) offset[axis] = points[i + axis] - points[axis];
    const length = removeParts(offset, directions);
    if (length <= longest) continue;
    longest = length;
    farthest.set(offset);
  }
  return farthest;
}

function unit(v: Float64Array): Float64Array {
  const length = norm(v);
  return v.map((value) => (length > 0 ? value / length : 0));
}

function axisDirection(axis: number): Float64Array {
  return new Float64Array(3).with(axis, 1);
}

/** The coordinate axes that the points extend along, if they are constant along the others. */
function alignedFrame(sides: number[], dimension: number): Float64Array[] | undefined {
  const widest = [0, 1, 2].sort((a, b) => sides[b] - sides[a]);
  if (sides[widest[dimension]] > FLAT * sides[widest[0]]) return undefined;
  return widest.slice(0, dimension).sort().map(axisDirection);
}

/** Orthonormal directions in a slanted line or plane, from the shadows on it of the x, y and z axes in turn. */
function slantedFrame(points: Float64Array, dimension: number, size: number): Float64Array[] | undefined {
  const span: Float64Array[] = [];
  while (span.length < dimension) span.push(unit(farthestOffset(points, span)));
  if (!(norm(farthestOffset(points, span)) <= FLAT * size)) return undefined;
  const frame: Float64Array[] = [];
  for (let axis = 0; axis < 3 && frame.length < dimension; axis++) {
    const shadow = new Float64Array(3);
    for (const direction of span) addScaled(shadow, direction[axis], direction);
    if (removeParts(shadow, frame) > 1e-3) frame.push(unit(shadow));
  }
  // Points that span too little leave a coordinate at zero, and their cells are then refused as degenerate.
  while (frame.length < dimension) frame.push(new Float64Array(3));
  return frame;
}

function describeFrame(frame: Float64Array[]): string {
  const components = (direction: Float64Array): string =>
    Array.from(direction, (value) => Number(value.toFixed(4))).join(', ');
  return frame
    .map((direction, axis) => `${'xy'[axis]} is measured along (${components(direction)})`)
    .join(' and ');
}

/** Coordinates in `dimension` dimensions for points in space, with all distances kept. */
export function flatten(
  points: Float64Array,
  dimension: number,
  name: string,
  notices: string[],
): Float64Array {
  if (dimension === 3) return points;
  const sides = boxSides(boundingBox({ dimension: 3, nodes: points }));
  const frame = alignedFrame(sides, dimension) ?? slantedFrame(points, dimension, Math.max(...sides));
  if (!frame) throw badInput(`${name}: ${CURVED[dimension - 1]}`);
  if (frame.some((direction, axis) => direction[axis] !== 1)) {
    const usual = dimension === 1 ? 'x axis' : 'xy plane';
    notices.push(`${name}: the mesh is not parallel to the ${usual}, so ${describeFrame(frame)}`);
  }
  return new Float64Array((points.length / 3) * dimension).map((_, i) => {
    const first = 3 * Math.floor(i / dimension);
    const direction = frame[i % dimension];
    return points[first] * direction[0] + points[first + 1] * direction[1] + points[first + 2] * direction[2];
  });
}
