// B ← T⁻¹B by substitution, for a small triangle. An invocation does one column of B.

struct Parameters {
  b: View,
  t: View,
  order: u32,
  cols: u32,
  lower: u32,
  unit: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage, read_write> B: array<f32>;
@group(0) @binding(2) var<storage, read> T: array<f32>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let column = unfold(id, 64);
  if (column >= p.cols) { return; }
  let t = p.t;
  let last = p.order - 1;
  let lower = p.lower != 0;
  for (var done = 0u; done <= last; done++) {
    let i = select(last - done, done, lower);
    var x = B[at(p.b, i, column)];
    for (var earlier = 0u; earlier < done; earlier++) {
      let k = select(last - earlier, earlier, lower);
      x -= T[at(t, i, k)] * B[at(p.b, k, column)];
    }
    let diagonal = T[at(t, i, i)];
    if (p.unit == 0 && diagonal != 0) { x /= diagonal; }
    B[at(p.b, i, column)] = x;
  }
}
