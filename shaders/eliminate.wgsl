// Gaussian elimination with partial pivoting on a panel of up to 16 columns, by one workgroup.
//
// Each invocation owns every LANES-th row and alone touches it. Rows that change hands go through workgroup
// memory. The panel is held four columns to a vector, in a scratch buffer, while it is worked on, and the
// result is left there too.

override LANES: u32;
override JORDAN: bool; // eliminate above the pivot too, and keep the transformation in place of L and U

struct Parameters {
  a: View,
  rows: u32,
  cols: u32,
  first: u32, // the row of the first pivot
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage, read_write> A: array<f32>;
@group(0) @binding(2) var<storage, read_write> pivots: array<vec2f>;
@group(0) @binding(3) var<storage, read_write> panel: array<mat4x4f>;

struct Candidate {
  size: f32,
  row: u32,
}

// Two plain arrays, since Direct3D's compilers are very slow to zero an array of structures.
var<workgroup> sizes: array<f32, LANES>;
var<workgroup> places: array<u32, LANES>;
var<workgroup> pivotRow: mat4x4f;
var<workgroup> homeRow: mat4x4f;

const COLUMNS = mat4x4f(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);

// Ones at the columns from j on.
fn onwards(j: u32) -> mat4x4f {
  let edge = vec4f(f32(j));
  return mat4x4f(step(edge, COLUMNS[0]), step(edge, COLUMNS[1]), step(edge, COLUMNS[2]), step(edge, COLUMNS[3]));
}

fn masked(row: mat4x4f, mask: mat4x4f) -> mat4x4f {
  return mat4x4f(row[0] * mask[0], row[1] * mask[1], row[2] * mask[2], row[3] * mask[3]);
}

fn entry(row: mat4x4f, unit: mat4x4f) -> f32 {
  return dot(row[0] * unit[0] + row[1] * unit[1] + row[2] * unit[2] + row[3] * unit[3], vec4f(1));
}

fn better(a: Candidate, b: Candidate) -> Candidate {
  if (b.size > a.size) { return b; }
  return a;
}

fn loadFour(i: u32, j: u32) -> vec4f {
  let wanted = vec4u(j) + vec4u(0, 1, 2, 3);
  let e = at(p.a, i, 0) + min(wanted, vec4u(p.cols - 1));
  return select(vec4f(), vec4f(A[e.x], A[e.y], A[e.z], A[e.w]), wanted < vec4u(p.cols));
}

@compute @workgroup_size(LANES)
fn main(@builtin(local_invocation_index) lane: u32) {
  let rows = p.rows;
  let top = select(p.first, 0u, JORDAN) + lane;
  var mine = Candidate(-1, p.first);
  for (var i = top; i < rows; i += LANES) {
    let row = mat4x4f(loadFour(i, 0), loadFour(i, 4), loadFour(i, 8), loadFour(i, 12));
    panel[i] = row;
    if (i >= p.first) { mine = better(mine, Candidate(abs(row[0].x), i)); }
  }

  for (var j = 0u; j < p.cols; j++) {
    let home = p.first + j;
    sizes[lane] = mine.size;
    places[lane] = mine.row;
    workgroupBarrier();
    var best = Candidate(sizes[0], places[0]);
    for (var other = 1u; other < LANES; other++) { best = better(best, Candidate(sizes[other], places[other])); }
    if ((best.row + LANES - top) % LANES == 0) { pivotRow = panel[best.row]; }
    if ((home + LANES - top) % LANES == 0) { homeRow = panel[home]; }
    workgroupBarrier();

    let unit = onwards(j) - onwards(j + 1);
    let nextUnit = onwards(j + 1) - onwards(j + 2);
    let others = onwards(0) - unit;
    let pivot = entry(pivotRow, unit);
    var reciprocal = 0.0;
    if (pivot != 0) { reciprocal = 1 / pivot; }
    // Each row loses its entry in column j, and gains that entry times `update`.
    var finished = pivotRow;
    var update = (unit - masked(pivotRow, onwards(j + 1))) * reciprocal;
    if (JORDAN) {
      finished = (masked(pivotRow, others) + unit) * reciprocal;
      update = finished * -1.0;
    }
    if (lane == 0) { pivots[home] = vec2f(f32(best.row), pivot); }
    if ((best.row + LANES - top) % LANES == 0) { panel[best.row] = homeRow; }

    mine = Candidate(-1, home + 1);
    for (var i = top; i < rows; i += LANES) {
      if (!JORDAN && i < home) { continue; }
      let old = panel[i];
      let row = masked(old, others) + update * entry(old, unit);
      panel[i] = row;
      if (i > home) { mine = better(mine, Candidate(abs(entry(row, nextUnit)), i)); }
    }
    if ((home + LANES - top) % LANES == 0) { panel[home] = finished; }
  }

  for (var i = top; i < rows; i += LANES) {
    let e = at(p.a, i, 0);
    for (var j = 0u; j < p.cols; j++) { A[e + j] = panel[i][j / 4][j % 4]; }
  }
}
