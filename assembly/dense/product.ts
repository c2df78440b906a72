// The packed, register-blocked product of Goto and van de Geijn, with a 4×4 kernel.
import { tile } from '../tile';
import { multiplyThin } from './thin';

// A strip of B (4 × DEPTH) stays in the first-level cache, and a block of A (HEIGHT × DEPTH) in the second.
const DEPTH: usize = 384;
const HEIGHT: usize = 96;
const WIDTH: usize = 1152;
/** Against this few columns of B, packing A costs more than it saves. */
const THIN: usize = 24;
/** With this few rows or terms, and rows of B at least this long, so does packing B. */
const FEW: usize = 8;
const LONG: usize = 64;

/** The scratch space of `multiply`: an edge tile, a block of A and a block of B. */
export const PACKING_BYTES: usize = 128 + (HEIGHT + WIDTH) * DEPTH * 8;

/** Copies `count` lines of length `depth` in strips of four, interleaved and padded with zeros. */
function pack(
  target: usize,
  source: usize,
  lineStep: usize,
  depthStep: usize,
  count: usize,
  depth: usize,
): void {
  for (let line: usize = 0; line < count; line += 4) {
    let from = source + line * lineStep;
    const end = target + (depth << 5);
    const lines = count - line;
    if (lines < 4) {
      for (; target < end; target += 32, from += depthStep) {
        store<f64>(target, load<f64>(from));
        store<f64>(target, lines > 1 ? load<f64>(from + lineStep) : 0, 8);
        store<f64>(target, lines > 2 ? load<f64>(from + 2 * lineStep) : 0, 16);
        store<f64>(target, 0, 24);
      }
    } else if (lineStep === 8) {
      for (; target < end; target += 32, from += depthStep) {
        v128.store(target, v128.load(from));
        v128.store(target, v128.load(from, 16), 16);
      }
    } else {
      for (; target < end; target += 32, from += depthStep) {
        store<f64>(target, load<f64>(from));
        store<f64>(target, load<f64>(from + lineStep), 8);
        store<f64>(target, load<f64>(from + 2 * lineStep), 16);
        store<f64>(target, load<f64>(from + 3 * lineStep), 24);
      }
    }
  }
}

/** C ← αAB + βC for one 4×4 tile, from two packed strips. */
export function multiplyTile(
  c: usize,
  cRow: usize,
  alpha: f64,
  a: usize,
  b: usize,
  depth: usize,
  beta: f64,
): void {
  inline.always(tile(c, cRow, 4, alpha, a, 8, 32, b, depth, beta));
}

/** The same with four rows of A where they lie. */
function multiplyUnpacked(
  c: usize,
  cRow: usize,
  alpha: f64,
  a: usize,
  aRow: usize,
  aCol: usize,
  b: usize,
  depth: usize,
  beta: f64,
): void {
  inline.always(tile(c, cRow, 4, alpha, a, aRow, aCol, b, depth, beta));
}

/** C ← T + βC for the part of a 4×4 tile T that lies inside C. */
function storeEdge(c: usize, cRow: usize, t: usize, rows: usize, cols: usize, beta: f64): void {
  const bytes = min<usize>(cols, 4) << 3;
  for (const end = t + (min<usize>(rows, 4) << 5); t < end; t += 32, c += cRow) {
    for (let j: usize = 0; j < bytes; j += 8)
      store<f64>(c + j, load<f64>(t + j) + (beta === 0 ? 0 : beta * load<f64>(c + j)));
  }
}

/** C ← αAB + βC, where C is m × n and A is m × k, k ≥ 1. With `upper`, tiles below the diagonal are skipped. */
export function multiply(
  m: usize,
  n: usize,
  k: usize,
  alpha: f64,
  a: usize,
  aRow: usize,
  aCol: usize,
  b: usize,
  bRow: usize,
  bCol: usize,
  beta: f64,
  c: usize,
  cRow: usize,
  upper: bool,
  scratch: usize,
): void {
  if (bCol === 8 && n >= LONG && (m < FEW || k <= FEW)) {
    multiplyThin(m, n, k, alpha, a, aRow, aCol, b, bRow, beta, c, cRow);
    return;
  }
  const packedA = scratch + 128;
  const packedB = packedA + HEIGHT * DEPTH * 8;
  const passes = (k + DEPTH - 1) / DEPTH;
  const evenDepth = (k + passes - 1) / passes;
  for (let j0: usize = 0; j0 < n; j0 += WIDTH) {
    const width = min(WIDTH, n - j0);
    const lastRow = upper ? min(m, j0 + width) : m;
    for (let k0: usize = 0; k0 < k; k0 += evenDepth) {
      const depth = min(evenDepth, k - k0);
      const keep = k0 === 0 ? beta : 1;
      pack(packedB, b + k0 * bRow + j0 * bCol, bCol, bRow, width, depth);
      for (let i0: usize = 0; i0 < lastRow; i0 += HEIGHT) {
        const height = min(HEIGHT, m - i0);
        const blockA = a + i0 * aRow + k0 * aCol;
        // A last strip of fewer than four rows is packed in any case, for its padding.
        const unpacked: usize = width <= THIN && (aCol === 8 || aCol <= 8 * THIN) ? height & ~3 : 0;
        pack(packedA + unpacked * depth * 8, blockA + unpacked * aRow, aRow, aCol, height - unpacked, depth);
        for (let j: usize = 0; j < width; j += 4) {
          const stripB = packedB + j * depth * 8;
          for (let i: usize = 0; i < height && !(upper && i0 + i > j0 + j); i += 4) {
            const place = c + (i0 + i) * cRow + ((j0 + j) << 3);
            const isEdge = i + 4 > height || j + 4 > width;
            const to = isEdge ? scratch : place;
            const toRow: usize = isEdge ? 32 : cRow;
            const kept = isEdge ? 0 : keep;
            if (i < unpacked)
              multiplyUnpacked(to, toRow, alpha, blockA + i * aRow, aRow, aCol, stripB, depth, kept);
            else multiplyTile(to, toRow, alpha, packedA + i * depth * 8, stripB, depth, kept);
            if (isEdge) storeEdge(place, cRow, scratch, height - i, width - j, keep);
          }
        }
      }
    }
  }
}
