// C ← SB, or with ADDS SB + A, for a sparse S. An invocation does four entries of one row, a quarter of the row apart.

override ADDS: bool;

struct Parameters {
  c: View,
  b: View,
  a: View,
  rows: u32,
  cols: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage, read_write> C: array<f32>;
// Where each row starts and the last one ends, and then the column of each value.
@group(0) @binding(2) var<storage, read> pattern: array<f32>;
@group(0) @binding(3) var<storage, read> values: array<f32>;
@group(0) @binding(4) var<storage, read> B: array<f32>;
@group(0) @binding(5) var<storage, read> A: array<f32>;

fn put(i: u32, j: u32, sum: f32) {
  if (j >= p.cols) { return; }
  var entry = sum;
  if (ADDS) { entry += A[at(p.a, i, j)]; }
  C[at(p.c, i, j)] = entry;
}

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let index = unfold(id, 64);
  let quarter = (p.cols + 3u) / 4u;
  let i = index / quarter;
  if (i >= p.rows) { return; }
  let j = index % quarter + quarter * vec4u(0u, 1u, 2u, 3u);
  let firstRow = p.b.offset + min(j, vec4u(p.cols - 1u)) * p.b.colStep;
  let rowStep = p.b.rowStep;
  let columns = p.rows + 1u;
  let end = u32(pattern[i + 1u]);
  var sum = vec4f();
  for (var k = u32(pattern[i]); k < end; k++) {
    let e = firstRow + u32(pattern[columns + k]) * rowStep;
    sum += values[k] * vec4f(B[e.x], B[e.y], B[e.z], B[e.w]);
  }
  put(i, j.x, sum.x);
  put(i, j.y, sum.y);
  put(i, j.z, sum.z);
  put(i, j.w, sum.w);
}
