// A product for hardware. A workgroup of SIDE × SIDE invocations stages strips of A and B in workgroup memory,
// by coalesced vec4 loads, and each invocation keeps BLOCKS × BLOCKS blocks (4×4 or 8×8 entries) in registers.

override SIDE: u32;
override BLOCKS: u32;
override WIDTH: u32; // the blocks along the workgroup's tile, SIDE * BLOCKS

const STAGE = 2u;  // the blocks of depth between two barriers

@group(0) @binding(2) var<storage, read> rows: array<vec4f>;

// Row r of block x, at depth k, is at (4k + r) * WIDTH + x: neighbours read neighbouring banks.
// WGSL zeroes these, which Direct3D's compilers are slow to translate, so they are no longer than the shape needs.
var<workgroup> stagedA: array<vec4f, 4 * STAGE * WIDTH>;
var<workgroup> stagedB: array<vec4f, 4 * STAGE * WIDTH>;

fn stagedBlockOfA(k: u32, x: u32) -> mat4x4f {
  let e = 4 * k * WIDTH + x;
  return mat4x4f(stagedA[e], stagedA[e + WIDTH], stagedA[e + 2 * WIDTH], stagedA[e + 3 * WIDTH]);
}

fn stagedBlockOfB(k: u32, x: u32) -> mat4x4f {
  let e = 4 * k * WIDTH + x;
  return mat4x4f(stagedB[e], stagedB[e + WIDTH], stagedB[e + 2 * WIDTH], stagedB[e + 3 * WIDTH]);
}

@compute @workgroup_size(SIDE, SIDE)
fn main(
  @builtin(workgroup_id) group: vec3u,
  @builtin(local_invocation_id) local: vec3u,
  @builtin(local_invocation_index) lane: u32,
) {
  if (p.upper != 0 && group.y > group.x) { return; }
  let top = group.y * WIDTH;
  let left = group.x * WIDTH;
  let startOfB = p.rowBlocks * p.depthBlocks;
  var s00: mat4x4f;
  var s01: mat4x4f;
  var s10: mat4x4f;
  var s11: mat4x4f;
  for (var depth = 0u; depth < p.depthBlocks; depth += STAGE) {
    for (var e = lane; e < 4 * STAGE * WIDTH; e += SIDE * SIDE) {
      let k = e / (4 * WIDTH);
      let row = e % (4 * WIDTH);
      let place = (4 * k + row % 4) * WIDTH + row / 4;
      stagedA[place] = rows[4 * ((depth + k) * p.rowBlocks + top) + row];
      stagedB[place] = rows[4 * (startOfB + (depth + k) * p.colBlocks + left) + row];
    }
    workgroupBarrier();
    for (var k = 0u; k < STAGE; k++) {
      let a0 = stagedBlockOfA(k, local.y);
      let b0 = stagedBlockOfB(k, local.x);
      s00 += b0 * a0;
      if (BLOCKS > 1) {
        let a1 = stagedBlockOfA(k, local.y + SIDE);
        let b1 = stagedBlockOfB(k, local.x + SIDE);
        s01 += b1 * a0;
        s10 += b0 * a1;
        s11 += b1 * a1;
      }
    }
    workgroupBarrier();
  }
  storeBlock(top + local.y, left + local.x, s00);
  if (BLOCKS > 1) {
    storeBlock(top + local.y, left + local.x + SIDE, s01);
    storeBlock(top + local.y + SIDE, left + local.x, s10);
    storeBlock(top + local.y + SIDE, left + local.x + SIDE, s11);
  }
}
