import { maxAbs } from '../core/matrix.js';
import { boundingBox, type Mesh } from '../fem/mesh.js';
import type { Frame, RunDetails } from '../study/run.js';
import { BOTTOM_MARGIN, frame, leftMargin, xAxis, yAxis, yPixel } from './axes.js';
import type { ColourScale } from './colour-scale.js';
import { divergingPixel } from './colours.js';
import { FIGURE_WIDTH } from './figure.js';
import { type Drawing, inside } from './panels.js';
import { image, type Picture } from './png.js';
import { linearScale } from './scale.js';
import { intervals, sitesOf } from './sites.js';
import { INK, rectangle } from './svg.js';

/** The width in pixels of an actuator's bar. */
const BAR = 4;

/** A function on a 1D mesh at the centres of `count` pixels, from the greatest x down. NaN in a gap of the mesh. */
function profile(mesh: Mesh, values: Float64Array, count: number): Float64Array {
  const { from, to } = boundingBox(mesh);
  const row = (node: number): number => ((to[0] - mesh.nodes[node]) / (to[0] - from[0])) * count - 0.5;
  const samples = new Float64Array(count).fill(NaN);
  for (let first = 0; first < mesh.cells.length; first += 2) {
    const [a, b] = [mesh.cells[first], mesh.cells[first + 1]];
    for (let i = Math.ceil(Math.min(row(a), row(b))); i <= Math.max(row(a), row(b)); i++) {
      const share = (i - row(a)) / (row(b) - row(a));
      samples[i] = (1 - share) * values[a] + share * values[b];
    }
  }
  return samples;
}

/** Time runs to the right and x upwards. Each frame blends into the next. */
function picture(
  mesh: Mesh,
  frames: readonly Frame[],
  colours: ColourScale,
  width: number,
  height: number,
): Picture {
  const profiles = frames.map(({ values }) => profile(mesh, values, height));
  const sizes = frames.map(({ values }) => maxAbs(values));
  const [start, end] = [frames[0].time, frames[frames.length - 1].time];
  const pixels = new Uint32Array(width * height);
  for (let column = 0, next = 0; column < width; column++) {
    const time = start + ((end - start) * (column + 0.5)) / width;
    while (next < frames.length - 1 && frames[next].time < time) next++;
    const last = Math.max(0, next - 1);
    const share = next === last ? 0 : (time - frames[last].time) / (frames[next].time - frames[last].time);
    const shade = colours.shading((1 - share) * sizes[last] + share * sizes[next]);
    for (let row = 0; row < height; row++) {
      const value = (1 - share) * profiles[last][row] + share * profiles[next][row];
      if (!Number.isNaN(value)) pixels[row * width + column] = divergingPixel(shade(value));
    }
  }
  return { width, height, pixels };
}

/** The states of a 1D run over space and time, with bars on the right where the actuators are. */
export function spaceTime(details: RunDetails, frames: readonly Frame[], colours: ColourScale): Drawing {
  const { from, to } = boundingBox(details.mesh);
  const space = linearScale(from[0], to[0], 6);
  const time = linearScale(frames[0].time, frames[frames.length - 1].time, 7);
  const left = leftMargin(space);
  const area = { left, top: 10, width: FIGURE_WIDTH - left - 16, height: 210 };
  const y = (place: number): number => yPixel(area, inside(space.at(place)));
  const bars = sitesOf(details)
    .actuators.flatMap((site) => intervals(details.mesh, site))
    .map(([low, high]) => {
      // An actuator at a point shows as a square.
      const height = Math.max(BAR, y(low) - y(high));
      const top = (y(low) + y(high) - height) / 2;
      return rectangle({ left: left + area.width + 3, top, width: BAR, height }, { fill: INK });
    });
  const parts = [
    image(area, picture(details.mesh, frames, colours, 2 * area.width, 2 * area.height)),
    frame(area),
    ...bars,
    xAxis(area, { scale: time, label: 'time t' }),
    yAxis(area, { scale: space, label: 'x' }),
  ];
  return { markup: parts.join(''), height: area.top + area.height + BOTTOM_MARGIN };
}
