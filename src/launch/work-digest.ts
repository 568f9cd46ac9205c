// Tells whether two pieces of work are the same, by their contents.
import { memo } from '../core/memo.js';
import type { Resource, Step, Work } from './work.js';

function resourcesIn(step: Step): Resource[] {
  if (step.kind === 'copy') return [step.from, step.to];
  return [...step.bindings.values(), ...('buffer' in step.workgroups ? [step.workgroups.buffer] : [])];
}

/** Of all its buffers and textures. */
export function bytesIn({ steps }: Work): number {
  const resources = [...new Set(steps.flatMap(resourcesIn))];
  return resources.reduce((sum, resource) => sum + (resource.kind === 'sampler' ? 0 : resource.initial.size), 0);
}

/** The same for two pieces of work that the simulator would run alike. */
export function digestOf({ steps, results }: Work): string {
  const hash = process.getBuiltinModule('node:crypto').createHash('sha1');
  const numbers = new Map<Resource, number>();
  const numberOf = (resource: Resource) => memo(numbers, resource, () => numbers.size);
  const outlineOf = (step: Step) =>
    step.kind === 'copy'
      ? 'copy'
      : [step.entry.id, step.constants, 'buffer' in step.workgroups ? step.workgroups.offset : step.workgroups];
  hash.update(
    JSON.stringify([steps.map((step) => [outlineOf(step), resourcesIn(step).map(numberOf)]), results.map(numberOf)]),
  );
  for (const resource of numbers.keys()) {
    if (resource.kind === 'sampler') hash.update(JSON.stringify(resource.descriptor));
    else {
      const { bytes, marks } = resource.initial;
      const form = resource.kind === 'texture' ? [resource.format.name, resource.dimension, resource.size] : [];
      hash.update(JSON.stringify([resource.name, bytes.length, marks?.length, form])).update(bytes);
      if (marks) hash.update(marks);
    }
  }
  return hash.digest('base64');
}
