import { badInput } from '../core/errors.js';
import { checkLimit } from '../core/limits.js';
import { boundingBox, boxSides, cellCount, type Mesh, nodeCount } from '../fem/mesh.js';
import { divergingPixel } from './colours.js';

/** For each pixel, the cell that holds its centre (−1 outside), and the weights of the cell's last two corners. */
interface Lookup {
  readonly cells: Int32Array;
  readonly weights: Float32Array;
}

const MOST_PIXELS = 2 ** 26;

/** A page that is resized asks for many sizes; only the latest are kept. */
const KEPT_SIZES = 4;

/** Keeps a centre that lies on an edge from falling between two cells. */
const SLACK = 1e-9;

const lookups = new WeakMap<Mesh, Map<string, Lookup>>();

function locatePixels(mesh: Mesh, width: number, height: number): Lookup {
  const box = boundingBox(mesh);
  const [wide, tall] = boxSides(box);
  // In these coordinates the centres of the pixels are the whole numbers.
  const X = (corner: number): number =>
    ((mesh.nodes[2 * mesh.cells[corner]] - box.from[0]) / wide) * width - 0.5;
  const Y = (corner: number): number =>
    ((box.to[1] - mesh.nodes[2 * mesh.cells[corner] + 1]) / tall) * height - 0.5;
  const cells = new Int32Array(width * height).fill(-1);
  const weights = new Float32Array(2 * cells.length);
  for (let cell = 0; cell < cellCount(mesh); cell++) {
    const [x0, x1, x2] = [X(3 * cell), X(3 * cell + 1), X(3 * cell + 2)];
    const [y0, y1, y2] = [Y(3 * cell), Y(3 * cell + 1), Y(3 * cell + 2)];
    const determinant = (x1 - x0) * (y2 - y0) - (x2 - x0) * (y1 - y0);
    const [left, right] = [Math.ceil(Math.min(x0, x1, x2) - SLACK), Math.max(x0, x1, x2) + SLACK];
    const [top, bottom] = [Math.ceil(Math.min(y0, y1, y2) - SLACK), Math.max(y0, y1, y2) + SLACK];
    for (let y = top; y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        const second = ((x - x0) * (y2 - y0) - (x2 - x0) * (y - y0)) / determinant;
        const third = ((x1 - x0) * (y - y0) - (x - x0) * (y1 - y0)) / determinant;
        if (!(second >= -SLACK && third >= -SLACK && second + third <= 1 + SLACK)) continue;
        const pixel = y * width + x;
        cells[pixel] = cell;
        weights[2 * pixel] = second;
        weights[2 * pixel + 1] = third;
      }
    }
  }
  return { cells, weights };
}

export function pixelLookup(mesh: Mesh, width: number, height: number): Lookup {
  const sizes = lookups.get(mesh) ?? new Map<string, Lookup>();
  const key = `${width}×${height}`;
  const lookup = sizes.get(key) ?? locatePixels(mesh, width, height);
  sizes.delete(key);
  lookups.set(mesh, sizes.set(key, lookup));
  if (sizes.size > KEPT_SIZES) sizes.delete([...sizes.keys()][0]);
  return lookup;
}

/**
 * The RGBA pixels, row after row from the top, of a piecewise linear function with these values at the nodes of a
 * 2D mesh. The picture covers the mesh's bounding box, y upwards, and is transparent outside the mesh. Colours run
 * from −`limit` to `limit` as in `divergingColour`. Painting the same mesh object again at the same size is much
 * faster, so do not change a mesh in place.
 */
export function paintField(
  mesh: Mesh,
  values: Float64Array,
  { width, height, limit }: { readonly width: number; readonly height: number; readonly limit: number },
): Uint8ClampedArray<ArrayBuffer> {
  if (mesh.dimension !== 2) throw badInput(`paintField takes a 2D mesh, and this one is ${mesh.dimension}D`);
  if (values.length !== nodeCount(mesh))
    throw badInput(`paintField takes a value for each of the ${nodeCount(mesh)} nodes, not ${values.length}`);
  if (![width, height].every((size) => Number.isInteger(size) && size >= 0))
    throw badInput(`paintField takes a width and a height in whole pixels, not ${width} and ${height}`);
  if (limit < 0) throw badInput(`paintField takes a limit that is not negative, and this one is ${limit}`);
  checkLimit(width * height, MOST_PIXELS, 'the number of pixels');
  const unit = limit === 0 ? Number.MIN_VALUE : limit;
  return new Uint8ClampedArray(fieldPixels(mesh, values, width, height, (value) => value / unit).buffer);
}

/** The packed pixels of `paintField`, with any map from values to shades between −1 and 1. */
export function fieldPixels(
  mesh: Mesh,
  values: Float64Array,
  width: number,
  height: number,
  shade: (value: number) => number,
): Uint32Array<ArrayBuffer> {
  const { cells, weights } = pixelLookup(mesh, width, height);
  const corners = mesh.cells;
  const pixels = new Uint32Array(cells.length);
  for (let pixel = 0; pixel < pixels.length; pixel++) {
    const first = 3 * cells[pixel];
    if (first < 0) continue;
    const second = weights[2 * pixel];
    const third = weights[2 * pixel + 1];
    const value =
      (1 - second - third) * values[corners[first]] +
      second * values[corners[first + 1]] +
      third * values[corners[first + 2]];
    pixels[pixel] = divergingPixel(shade(value));
  }
  return pixels;
}
