import { findFaces } from '../fem/faces.js';
import { boundingBox, boxSides, cellCount, type Mesh, nodeCount } from '../fem/mesh.js';
import type { Site } from '../pde/discretisation.js';
import type { Run } from '../study/run.js';
import { packedPixel } from './colours.js';
import { type Figure, FIGURE_WIDTH } from './figure.js';
import { counted } from './format.js';
import { legend } from './legend.js';
import { outline } from './outline.js';
import {
  areaOf,
  type Canvas,
  type Drawing,
  loopsPath,
  type Panel,
  panelGrid,
  stretchNote,
} from './panels.js';
import { image } from './png.js';
import type { Point } from './polyline.js';
import { pixelLookup } from './raster.js';
import { rod } from './rod.js';
import { siteMarks } from './site-marks.js';
import { siteLegend } from './site-styles.js';
import { cuttingLevels, type Interval, type Sites, sitesOf, span } from './sites.js';
import { type Slice, sliceAt, wholeSlice } from './slice.js';
import { INK, segment, stroke, svgRoot } from './svg.js';

/** Up to the first number of triangles, edges are lines; up to the second, pixels; beyond, they would merge. */
const MOST_AS_LINES = 2500;
const MOST_AS_PIXELS = 40_000;
const MOST_SLICES = 6;

function edgesAsPixels(mesh: Mesh, canvas: Canvas): string {
  const area = areaOf(boundingBox(mesh), canvas);
  const [width, height] = [area.width, area.height].map((size) => Math.ceil(4 * size));
  const { cells } = pixelLookup(mesh, width, height);
  const grey = packedPixel([133, 133, 133, 200]);
  const differs = (a: number, b: number): boolean => a >= 0 && b >= 0 && a !== b;
  const pixels = Uint32Array.from(cells, (cell, i) =>
    (i % width > 0 && differs(cell, cells[i - 1])) || differs(cell, cells[i - width]) ? grey : 0,
  );
  return image(area, { width, height, pixels });
}

function edgesOf({ mesh, isEdge }: Slice, canvas: Canvas): string {
  if (cellCount(mesh) > MOST_AS_PIXELS) return '';
  if (cellCount(mesh) > MOST_AS_LINES) return edgesAsPixels(mesh, canvas);
  const { count, nodes } = findFaces(mesh, 2);
  const at = (node: number): Point => canvas.pixel([mesh.nodes[2 * node], mesh.nodes[2 * node + 1]]);
  const lines = Array.from({ length: count }, (_, edge) => {
    const [a, b] = nodes.subarray(2 * edge, 2 * edge + 2);
    return isEdge(a, b) ? segment(...at(a), ...at(b)) : '';
  });
  return stroke([...new Set(lines)].join(''), { 'stroke-opacity': 0.28, 'stroke-width': 0.5 });
}

function meshPanel(slice: Slice, marks: (canvas: Canvas) => string): Panel {
  const domain = { fill: INK, 'fill-opacity': 0.05, 'fill-rule': 'evenodd' };
  return {
    heading: slice.heading,
    draw: (canvas) =>
      stroke(loopsPath(outline(slice.mesh), canvas), domain) + edgesOf(slice, canvas) + marks(canvas),
  };
}

/** Slices through all the actuators and sensors, or as many as fit, and a sentence that says which. */
function slicesThrough(mesh: Mesh, { actuators, sensors }: Sites): { slices: Slice[]; note: string } {
  if (mesh.dimension === 2) return { slices: [wholeSlice(mesh)], note: '' };
  const { from, to } = boundingBox(mesh);
  const levelsOf = (sites: readonly Site[]): number[] =>
    cuttingLevels(
      sites
        .map((site) => span(mesh, site, 2))
        .filter((reach) => reach !== undefined)
        .map(([low, high]): Interval => [Math.max(low, from[2]), Math.min(high, to[2])]),
    );
  const all = levelsOf([...actuators, ...sensors]);
  if (all.length === 0) return { slices: [sliceAt(mesh, (from[2] + to[2]) / 2)], note: 'The middle slice.' };
  const fit = all.length <= MOST_SLICES;
  const levels = fit || actuators.length === 0 ? all : levelsOf(actuators);
  const which =
    levels.length > MOST_SLICES ? `The lowest ${MOST_SLICES} of ${levels.length} slices` : 'Slices';
  const what = [actuators.length > 0 && 'actuators', sensors.length > 0 && levels === all && 'sensors'];
  const moved = !fit && sensors.some((site) => 'point' in site);
  return {
    slices: levels.slice(0, MOST_SLICES).map((level) => sliceAt(mesh, level)),
    note: `${which} through the ${what.filter(Boolean).join(' and ')}.${moved ? ' A sensor at a point is on the nearest slice.' : ''}`,
  };
}

function plane(mesh: Mesh, sites: Sites, top: number): Drawing & { note: string } {
  const { slices, note } = slicesThrough(mesh, sites);
  const nearest = ([, , z = 0]: readonly number[]): Slice =>
    slices.reduce((a, b) => (Math.abs(b.level! - z) < Math.abs(a.level! - z) ? b : a));
  const panels = slices.map((slice) =>
    meshPanel(
      slice,
      siteMarks(mesh, sites, slice, (point) => nearest(point) === slice),
    ),
  );
  const tooFine = slices.some((slice) => cellCount(slice.mesh) > MOST_AS_PIXELS);
  const box = boundingBox(mesh);
  const [wide, deep] = boxSides(box);
  return {
    ...panelGrid(panels, box, wide > 2 * deep ? 1 : Math.min(2, panels.length), top),
    note: tooFine ? `${note} The cells are too small to draw.` : note,
  };
}

/** The mesh of a run, with its walls, its sensors, and its actuators numbered as its inputs are. */
export function meshFigure({ details, actuators, refine }: Run): Figure {
  return sitesFigure(details.mesh, sitesOf(details), actuators, refine);
}

/** The same for `count` actuators that belong to no run. */
export function sitesFigure(mesh: Mesh, sites: Sites, count: number, refine: number): Figure {
  const key = legend(siteLegend(sites), { left: 20, width: FIGURE_WIDTH - 24, mostRows: 8 });
  const { markup, height, note } =
    mesh.dimension === 1 ? { ...rod(mesh, sites, key.height), note: '' } : plane(mesh, sites, key.height + 4);
  const title = count > 0 ? 'Mesh and actuators' : 'Mesh';
  const groups = sites.actuators.flatMap((site) => ('group' in site ? site.group.name : []));
  const caption = [
    `Refinement ${refine} (${counted(nodeCount(mesh), 'node')}, ${counted(cellCount(mesh), 'cell')}).`,
    note.trim(),
    mesh.dimension === 3 && sites.walls.length > 1 && 'A wall shows only where a slice cuts it.',
    mesh.dimension > 1 && stretchNote(boundingBox(mesh)),
    groups.length > 0 && `Regions: ${groups.join(', ')}.`,
    sites.actuators.some((site) => 'shape' in site) &&
      'A shape is drawn where it has over half its largest size.',
    sites.sensors.length > 0 && 'S marks a sensor.',
  ];
  return {
    name: count > 0 ? `mesh-${count}` : 'mesh',
    title,
    caption: caption.filter(Boolean).join(' '),
    svg: svgRoot(FIGURE_WIDTH, height, title, markup, key.markup),
  };
}
