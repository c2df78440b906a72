// Whether the mesh resolves the convection. Above a cell Péclet number of 1, P1 solutions wiggle.
import { lengthOf } from '../control/time.js';
import { maxAbs } from '../core/matrix.js';
import { valueOn } from '../fem/assemble.js';
import { cellCount, cellSizes } from '../fem/mesh.js';
import type { Domain } from './domain.js';
import { nodalCoefficient } from './operator.js';

const SAMPLES = 12;
/** So that a number which is 1 or 2 but for rounding gives the same notice in any units. */
const ROUNDING = 1e-9;

/** The largest |b·e|/2ν over the edges e between unknowns of these cells, with the cell's ν along the edge. */
function largestOnEdges({ space, materials }: Domain, b: Float64Array[], cells?: Int32Array): number {
  const { mesh, unknownOf, points } = space;
  const d = mesh.dimension;
  let largest = 0;
  for (let n = 0, count = cells?.length ?? cellCount(mesh); n < count; n++) {
    const cell = cells ? cells[n] : n;
    for (let p = cell * (d + 1), end = p + d + 1; p < end; p++) {
      for (let q = p + 1, i = unknownOf[mesh.cells[p]]; i >= 0 && q < end; q++) {
        const j = unknownOf[mesh.cells[q]];
        if (j < 0) continue;
        let flow = 0;
        let squared = 0;
        let weighted = 0;
        for (let axis = 0; axis < d; axis++) {
          const e = points[j * d + axis] - points[i * d + axis];
          flow += 0.5 * (b[axis][i] + b[axis][j]) * e;
          squared += e * e;
          weighted += valueOn(materials.diffusion[axis], cell) * e * e;
        }
        largest = Math.max(largest, (Math.abs(flow) * squared) / (2 * weighted));
      }
    }
  }
  return largest;
}

/** A speed below which no cell's number reaches 1. */
function safeSpeed({ space, materials }: Domain): number {
  const sizes = cellSizes(space.mesh);
  let speed = Infinity;
  for (const diffusion of materials.diffusion) {
    for (let cell = 0; cell < sizes.length; cell++)
      speed = Math.min(speed, (2 * valueOn(diffusion, cell)) / sizes[cell]);
  }
  return speed;
}

/** The largest cell Péclet number at a dozen times, if that is above 1. */
function excessivePeclet(domain: Domain): number | undefined {
  const moving = domain.materials.convection.filter(({ value }) => value.length > 0);
  if (moving.length === 0) return undefined;
  const safe = safeSpeed(domain);
  let largest = 0;
  for (const { value: fields, cells } of moving) {
    const velocity = fields.map((field) => nodalCoefficient(domain.space, field, cells).at());
    const samples = fields.some(({ dependsOnTime }) => dependsOnTime) ? SAMPLES : 1;
    for (let sample = 0; sample < samples; sample++) {
      const b = velocity.map((at) => at((lengthOf(domain.time) * sample) / samples));
      if (Math.hypot(...b.map(maxAbs)) > safe) largest = Math.max(largest, largestOnEdges(domain, b, cells));
    }
  }
  return largest > 1 + ROUNDING ? largest : undefined;
}

export function pecletNotices(domain: Domain): string[] {
  const peclet = excessivePeclet(domain);
  if (!peclet) return [];
  const times = Math.ceil(Math.log2(peclet) - ROUNDING);
  return [
    `The mesh of ${domain.space.size} unknowns is too coarse for the convection: its cell Péclet number is ` +
      `${peclet.toPrecision(3)}, and above 1 the state may wiggle. Refine it ${times} more time${times > 1 ? 's' : ''}.`,
  ];
}
