import { maxAbs } from '../core/matrix.js';
import { boundingBox, boxSides, type Mesh } from '../fem/mesh.js';
import type { Frame, Run, RunDetails } from '../study/run.js';
import { type ColourScale, colourScale } from './colour-scale.js';
import { feedbackName, type Figure, FIGURE_WIDTH, fileStem, hasMesh, meshName } from './figure.js';
import { formatNumber } from './format.js';
import {
  areaOf,
  type Canvas,
  type Drawing,
  linesPath,
  loopsPath,
  type Panel,
  panelGrid,
  stretchNote,
  withColourBar,
} from './panels.js';
import { image } from './png.js';
import { fieldPixels } from './raster.js';
import { footprint, sitesOf } from './sites.js';
import { type Slice, sliceAt, wholeSlice } from './slice.js';
import { spaceTime } from './space-time.js';
import { stroke, svgRoot } from './svg.js';

/** When the snapshots are taken, as shares of the run. The state changes its shape early on. */
const TIMES_IN_2D = [0, 0.05, 0.125, 0.25, 0.5, 1];
const TIMES_IN_3D = [0, 0.125, 1];

/** Where the slices are, as shares of the domain's height. */
const LEVELS = [0.25, 0.5, 0.75];

/** Pixels of a field for each pixel of the plot: about 300 to the inch in a column of a paper. */
const DENSITY = 2.5;

function pick(frames: readonly Frame[], shares: readonly number[]): readonly Frame[] {
  if (frames.length <= shares.length) return frames;
  return shares.map((share, i) => frames[Math.max(i, Math.round(share * (frames.length - 1)))]);
}

function field(mesh: Mesh, values: Float64Array, shade: (value: number) => number, canvas: Canvas): string {
  if (mesh.cells.length === 0) return '';
  const area = areaOf(boundingBox(mesh), canvas);
  const [width, height] = [area.width, area.height].map((size) => Math.max(1, Math.round(DENSITY * size)));
  return image(area, { width, height, pixels: fieldPixels(mesh, values, width, height, shade) });
}

/** For one slice, the panel of any frame. In 3D the slices of a frame make a row, which has the frame's title. */
function painter(details: RunDetails, slice: Slice, colours: ColourScale): (frame: Frame) => Panel {
  const marks = sitesOf(details).actuators.map((site) => footprint(details.mesh, site, slice));
  const [loops, lines] = [marks.flatMap((mark) => mark.loops), marks.flatMap((mark) => mark.lines)];
  return ({ time, values }) => {
    const size = maxAbs(values);
    const about = [`t = ${formatNumber(time, 3)}`, `max ${formatNumber(size, 3)}`];
    return {
      ...(slice.level === undefined
        ? { heading: about }
        : { heading: slice.heading, rowTitle: about.join(', ') }),
      draw: (canvas) =>
        field(slice.mesh, slice.restrict(values), colours.shading(size), canvas) +
        stroke(loopsPath(loops, canvas), { stroke: '#111', 'stroke-width': 0.7 }) +
        stroke(linesPath(lines, canvas), { 'stroke-width': 2.2 }),
    };
  };
}

function snapshots(details: RunDetails, frames: readonly Frame[], colours: ColourScale): Drawing {
  const { mesh } = details;
  const box = boundingBox(mesh);
  const [wide, deep, tall] = boxSides(box);
  const solid = mesh.dimension === 3;
  const slices = solid
    ? LEVELS.map((share) => sliceAt(mesh, box.from[2] + share * tall))
    : [wholeSlice(mesh)];
  const painters = slices.map((slice) => painter(details, slice, colours));
  const panels = pick(frames, solid ? TIMES_IN_3D : TIMES_IN_2D).flatMap((frame) =>
    painters.map((paint) => paint(frame)),
  );
  return panelGrid(panels, box, Math.min(panels.length, !solid && wide > 1.4 * deep ? 2 : 3));
}

/** The state of a run over time, unless it has no mesh or no frame of it was kept. */
export function stateFigure(run: Run): Figure | undefined {
  const { details } = run;
  const frames = details.frames.filter(({ values }) => Number.isFinite(maxAbs(values)));
  if (frames.length === 0 || !hasMesh(run)) return undefined;
  const line = details.mesh.dimension === 1;
  const colours = colourScale(frames);
  const { markup, height } = withColourBar((line ? spaceTime : snapshots)(details, frames, colours), colours);
  const title = `State, ${feedbackName(run)}`;
  const caption = [
    `${meshName(run)}. ${colours.caption}`,
    !line && stretchNote(boundingBox(details.mesh)),
    run.actuators > 0 && `${line ? 'Bars on the right' : 'Outlines'} mark the actuators.`,
    frames.length < details.frames.length && 'Later states have overflowed.',
  ];
  return {
    name: `state-${fileStem(run)}`,
    title,
    caption: caption.filter(Boolean).join(' '),
    svg: svgRoot(FIGURE_WIDTH, height, title, markup),
  };
}
