// Code that does its own dispatches, as a user's library would.
import { dispatch, pipelineOf } from '../simulator/device/support.js';

const pipelines = new WeakMap();

/** Runs a shader whose bindings are some buffers, and then the uniform `n`. It keeps its pipelines for each device. */
export function launch(device, code, buffers, n, workgroups = Math.ceil(n / 64)) {
  if (!pipelines.has(device)) pipelines.set(device, new Map());
  const known = pipelines.get(device);
  if (!known.has(code)) known.set(code, pipelineOf(device, code));
  const uniform = device.createBuffer({ size: 4, usage: GPUBufferUsage.UNIFORM | GPUBufferUsage.COPY_DST });
  device.queue.writeBuffer(uniform, 0, Uint32Array.of(n));
  dispatch(
    device,
    known.get(code),
    [...buffers, uniform].map((buffer) => ({ buffer })),
    workgroups,
  );
}

/** Runs a shader on one case of `kernelArgs`, whose only dimension is `n`. Gives its outputs. */
export function launchOn(code, { dims, args, outputs }, workgroups?) {
  launch(
    args[0].device,
    code,
    [...args, ...outputs].map(({ buffer }) => buffer),
    dims.n,
    workgroups,
  );
  return outputs;
}
