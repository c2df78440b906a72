// Repeats a factorisation's row exchanges, in order, up or down. An invocation does one column.

override MOVE_OUT: bool; // then move the pivots' rows out, and leave zeros

struct Parameters {
  a: View,
  out: View,
  cols: u32,
  first: u32,
  count: u32,
  backwards: u32,
  spared: u32, // this many columns from `firstSpared` on stay as they are, and zeros move out for them
  firstSpared: u32,
}

@group(0) @binding(0) var<uniform> p: Parameters;
@group(0) @binding(1) var<storage, read_write> A: array<f32>;
@group(0) @binding(2) var<storage, read_write> moved: array<f32>;
@group(0) @binding(3) var<storage, read> pivots: array<vec2f>;

@compute @workgroup_size(64)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let j = unfold(id, 64);
  if (j >= p.cols) { return; }
  let a = p.a;
  if (MOVE_OUT && j >= p.firstSpared && j < p.firstSpared + p.spared) {
    for (var done = 0u; done < p.count; done++) { moved[at(p.out, done, j)] = 0.0; }
    return;
  }
  for (var done = 0u; done < p.count; done++) {
    let i = select(p.first + done, p.first - done, p.backwards != 0);
    let other = u32(pivots[i].x);
    let arriving = A[at(a, other, j)];
    A[at(a, other, j)] = A[at(a, i, j)];
    A[at(a, i, j)] = select(arriving, 0.0f, MOVE_OUT);
    if (MOVE_OUT) { moved[at(p.out, done, j)] = arriving; }
  }
}
