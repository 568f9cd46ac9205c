/** Runs `out[i] = <expression>` over a float32 tensor on its device, as a user's own code would. */
export function mapOnGpu({ device, buffer, shape, dtype }, expression, { workgroups, prelude = '', header = '' } = {}) {
  const code = `${header}
    @group(0) @binding(0) var<storage, read> x: array<f32>;
    @group(0) @binding(1) var<storage, read_write> out: array<f32>;
    @compute @workgroup_size(64) fn main(@builtin(global_invocation_id) id: vec3u) {
      let i = id.x;
      ${prelude}
      if (i < arrayLength(&x)) { out[i] = ${expression}; }
    }`;
  const out = device.createBuffer({ size: buffer.size, usage: GPUBufferUsage.STORAGE | GPUBufferUsage.COPY_SRC });
  const pipeline = device.createComputePipeline({
    layout: 'auto',
    compute: { module: device.createShaderModule({ code }) },
  });
  const entries = [buffer, out].map((each, binding) => ({ binding, resource: { buffer: each } }));
  const encoder = device.createCommandEncoder();
  const pass = encoder.beginComputePass();
  pass.setPipeline(pipeline);
  pass.setBindGroup(0, device.createBindGroup({ layout: pipeline.getBindGroupLayout(0), entries }));
  pass.dispatchWorkgroups(workgroups ?? Math.ceil(buffer.size / 256));
  pass.end();
  device.queue.submit([encoder.finish()]);
  return { device, buffer: out, shape, dtype };
}
