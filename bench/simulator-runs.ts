// Records each dispatch that the simulator executes, so that runs can be counted and told apart.
import { createHash } from 'node:crypto';
import { Program } from '../src/simulator/program.js';

/** Gives a key for each dispatch that `body` causes. Two are the same if their shader, bytes and conditions are. */
export async function recordRuns(body: () => Promise<unknown>): Promise<string[]> {
  const { dispatch } = Program.prototype;
  const keys: string[] = [];
  Program.prototype.dispatch = function (this: Program, request, simulation) {
    const hash = createHash('sha1').update(this.entry.source.code);
    for (const variable of this.entry.variables.filter(({ group }) => group !== undefined)) {
      const binding = request.bindingOf(variable);
      if (binding.kind !== 'sampler') hash.update(binding.memory.bytes);
    }
    dispatch.call(this, request, simulation);
    // Simulated GPUs that differ only in what this shader never meets are one.
    const traits = [...simulation.traits].sort().map((trait) => simulation.machine[trait]);
    keys.push(hash.update(JSON.stringify([request.workgroups, simulation.floats, traits])).digest('hex'));
  };
  try {
    await body();
  } finally {
    Program.prototype.dispatch = dispatch;
  }
  return keys;
}
