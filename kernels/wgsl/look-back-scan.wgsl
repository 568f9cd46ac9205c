// Counts the odd values up to each place, in one dispatch. Each workgroup scans a block, and then looks back over the
// blocks before it until it meets one whose running count is known (Merrill and Garland's decoupled look-back).
const BLOCK = 32u;

// A block's state is one word, since WGSL's atomics order nothing but their own location. It is zero until the block
// has counted, then a flag and the count of the block alone, and at last a flag and the count of all up to its end.
const ALONE = 1u << 30u;
const RUNNING = 2u << 30u;
const COUNT_BITS = ALONE - 1u;

@group(0) @binding(0) var<storage, read> values: array<u32>;
@group(0) @binding(1) var<storage, read_write> counts: array<u32>;
@group(0) @binding(2) var<storage, read_write> states: array<atomic<u32>>;
@group(0) @binding(3) var<storage, read_write> tickets: atomic<u32>;
@group(0) @binding(4) var<uniform> n: u32;

var<workgroup> ticket: u32;
var<workgroup> odd: array<u32, BLOCK>;
var<workgroup> before: u32;

fn countBefore(block: u32) -> u32 {
  var count = 0u;
  var next = block;
  while (next > 0u) {
    let state = atomicLoad(&states[next - 1u]);
    if (state == 0u) {
      // That workgroup has not counted yet. No GPU promises that waiting would end, so count for it.
      for (var i = (next - 1u) * BLOCK; i < next * BLOCK; i++) { count += values[i] % 2u; }
    }
    count += state & COUNT_BITS;
    if (state >= RUNNING) { break; }
    next--;
  }
  return count;
}

@compute @workgroup_size(BLOCK)
fn main(@builtin(local_invocation_index) local: u32) {
  // Blocks go out in the order in which workgroups start, so those before this one are under way.
  if (local == 0u) { ticket = atomicAdd(&tickets, 1u); }
  let block = workgroupUniformLoad(&ticket);
  let i = block * BLOCK + local;
  if (i < n) { odd[local] = values[i] % 2u; }
  workgroupBarrier();

  var count = 0u;
  for (var other = 0u; other <= local; other++) { count += odd[other]; }
  if (local == BLOCK - 1u) {
    atomicStore(&states[block], ALONE | count);
    before = countBefore(block);
    atomicStore(&states[block], RUNNING | (before + count));
  }
  workgroupBarrier();
  if (i < n) { counts[i] = before + count; }
}
