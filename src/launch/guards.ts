// Guard cells, for work that a driver must run without the simulator. Poison behind each array's data shows a write
// past the end directly, and a read past the end as a wrong value. The simulator sees both for itself.
import { Memory } from '../simulator/memory.js';
import { strideOf } from '../wgsl/layout.js';
import type { Type } from '../wgsl/types.js';
import { type BufferResource, dispatchesOf, type Resource, type Run, type Step, type Work } from './work.js';

/** WebGPU sends an access that overshoots even these to the last of them, or drops it. */
const GUARD_ELEMENTS = 64;

/** The stride of the array whose length a buffer's size sets, if it has one. */
function openStrideOf(type: Type): number | undefined {
  const last = type.kind === 'struct' ? type.members.at(-1) : undefined;
  if (last) return openStrideOf(last.type);
  return type.kind === 'array' && type.count === undefined ? strideOf(type) : undefined;
}

/** The buffers that can be lengthened without a shader or a copy being able to tell, each with its stride. */
function guardable(work: Work): Map<BufferResource, number> {
  const strides = new Map<BufferResource, number>();
  const barred = new Set<Resource>(work.steps.flatMap((step) => (step.kind === 'copy' ? [step.from, step.to] : [])));
  for (const { entry, bindings } of dispatchesOf(work)) {
    for (const [{ name, type }, resource] of bindings) {
      const stride = openStrideOf(type);
      const measured = entry.usage?.measured.has(name) ?? entry.module.source.code.includes('arrayLength');
      if (resource.kind === 'buffer' && stride && !measured) strides.set(resource, stride);
      else barred.add(resource);
    }
  }
  return new Map([...strides].filter(([buffer]) => !barred.has(buffer)));
}

function lengthened(buffer: BufferResource, stride: number, poison: number): BufferResource {
  const initial = new Memory(buffer.initial.size + GUARD_ELEMENTS * stride);
  new Uint32Array(initial.bytes.buffer).fill(poison);
  initial.bytes.set(buffer.initial.bytes);
  return { ...buffer, initial };
}

/** Runs work with guard cells. Gives the run as of the work without them, and the first buffer whose guard has changed. */
export async function runGuarded(work: Work, run: (guarded: Work) => Promise<Run>) {
  // Each buffer has a poison of its own, so that a copy from one's guard to another's still shows.
  const longer = new Map<Resource, BufferResource>(
    [...guardable(work)].map(([buffer, stride], i) => [buffer, lengthened(buffer, stride, work.poison + i)]),
  );
  const swap = <R extends Resource>(resource: R): R | BufferResource => longer.get(resource) ?? resource;
  const steps = work.steps.map((step): Step => {
    if (step.kind === 'copy') return step;
    const bindings = new Map([...step.bindings].map(([variable, resource]) => [variable, swap(resource)]));
    const counts = step.workgroups;
    return { ...step, bindings, workgroups: 'buffer' in counts ? { ...counts, buffer: swap(counts.buffer) } : counts };
  });
  const ran = await run({ ...work, steps, results: [...new Set([...work.results.map(swap), ...longer.values()])] });
  const overruns = [...longer].flatMap(([original, buffer]) => {
    const size = original.kind === 'buffer' ? original.initial.size : 0;
    const isIntact =
      Buffer.compare(ran.memoryOf(buffer).bytes.subarray(size), buffer.initial.bytes.subarray(size)) === 0;
    return isIntact ? [] : [{ buffer: buffer.name, size }];
  });
  const unguarded: Run = {
    memoryOf: (store) => new Memory(ran.memoryOf(swap(store)).bytes.subarray(0, store.initial.size)),
  };
  return { run: unguarded, overrun: overruns[0] };
}
