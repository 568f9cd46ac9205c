// Blurs an image with weights 1, 2, 1 along each axis, repeating its edges.
@group(0) @binding(0) var image: texture_2d<f32>;
@group(0) @binding(1) var blurred: texture_storage_2d<rgba16float, write>;

@compute @workgroup_size(8, 8)
fn main(@builtin(global_invocation_id) id: vec3u) {
  let last = vec2i(textureDimensions(image)) - 1;
  var sum = vec4f();
  for (var down = -1; down <= 1; down++) {
    for (var right = -1; right <= 1; right++) {
      let at = clamp(vec2i(id.xy) + vec2(right, down), vec2(0), last);
      sum += f32((2 - abs(right)) * (2 - abs(down))) * textureLoad(image, at, 0);
    }
  }
  // It needs no guard, since a store outside a texture does nothing.
  textureStore(blurred, id.xy, sum / 16.0);
}
