// Slides a window of weights, centred on each pixel, over an image that is zero outside its edges.
struct Sizes { h: i32, w: i32, rows: i32, columns: i32 }

@group(0) @binding(0) var<storage, read> image: array<f32>;
@group(0) @binding(1) var<storage, read> weights: array<f32>;
@group(0) @binding(2) var<storage, read_write> filtered: array<f32>;
@group(0) @binding(3) var<uniform> size: Sizes;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let pixel = vec2i(id.xy);
  if (pixel.x >= size.w || pixel.y >= size.h) { return; }
  var sum = 0.0;
  for (var i = 0; i < size.rows; i++) {
    for (var j = 0; j < size.columns; j++) {
      let y = pixel.y + i - size.rows / 2;
      let x = pixel.x + j - size.columns / 2;
      if (y >= 0 && y < size.h && x >= 0 && x < size.w) { sum += image[y * size.w + x] * weights[i * size.columns + j]; }
    }
  }
  filtered[pixel.y * size.w + pixel.x] = sum;
}
