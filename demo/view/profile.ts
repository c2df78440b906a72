import type { Box, Mesh } from 'riccati-gpu';
import { everyCell, nodesOf } from '../model/geometry.js';
import { colourOf } from './colour-bar.js';
import { toShares } from './places.js';
import type { Shading } from './shading.js';

/** Grey enough to show on a light page and on a dark one. */
const LINE = '#77818f';

const COLOUR_STOPS = 40;

/** A function on a 1D mesh as a curve between ±`limit`, filled in the colours of its height. With no mesh, a bar for each value. */
export function paintProfile(
  context: CanvasRenderingContext2D,
  mesh: Mesh,
  bounds: Box,
  values: Float64Array,
  limit: number,
  { shade }: Shading,
): void {
  const { width, height } = context.canvas;
  const middle = height / 2;
  const heightOf = (node: number): number => middle * (1 - values[node] / limit);
  const pieces =
    mesh.nodes.length > 0
      ? everyCell(mesh).map((cell) =>
          nodesOf(mesh, cell).map((node) => [
            width * toShares([mesh.nodes[node]], bounds)[0],
            heightOf(node),
          ]),
        )
      : Array.from(values, (_, i) => [i, i + 1].map((end) => [(width * end) / values.length, heightOf(i)]));
  const [curve, area] = [new Path2D(`M0,${middle}H${width}`), new Path2D()];
  for (const [[x0, y0], [x1, y1]] of pieces.map((ends) => ends.toSorted(([a], [b]) => a - b))) {
    curve.moveTo(x0, y0);
    curve.lineTo(x1, y1);
    area.moveTo(x0, middle);
    area.lineTo(x0, y0);
    area.lineTo(x1, y1);
    area.lineTo(x1, middle);
  }
  const colours = context.createLinearGradient(0, height, 0, 0);
  for (let i = 0; i <= COLOUR_STOPS; i++)
    colours.addColorStop(i / COLOUR_STOPS, colourOf(shade(limit * ((2 * i) / COLOUR_STOPS - 1))));
  context.clearRect(0, 0, width, height);
  Object.assign(context, { fillStyle: colours, strokeStyle: LINE, lineWidth: 3, lineCap: 'round' });
  context.fill(area);
  context.stroke(curve);
}
