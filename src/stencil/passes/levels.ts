import { K, type Pair, type Program } from '../ir/ir.js';
import { accessesOf, flatten } from '../ir/walk.js';

/**
 * Gives each field its K halo. An access from an interval at one end needs no halo at the other: it needs enough
 * levels. Variable offsets are left out.
 */
export function inferLevels(program: Program): Program {
  const touches = program.sweeps.flatMap(({ levels, body }) =>
    flatten(body)
      .flatMap(accessesOf)
      .filter(({ field, level }) => !level && program.fields[field]!.axes[K])
      .map(({ field, offset }) => ({ field, shift: offset[K], ...levels })),
  );
  let [, , minLevels] = program.minDomain;
  const fields = program.fields.map((info, index) => {
    const own = touches.filter(({ field }) => field === index);
    let [low, high] = [0, 0];
    for (const { start, end, shift } of own) {
      if (!start.fromEnd) low = Math.max(low, -start.offset - shift);
      if (end.fromEnd) high = Math.max(high, end.offset + shift);
    }
    for (const { start, end, shift } of own) {
      if (start.fromEnd) minLevels = Math.max(minLevels, -start.offset - shift - low);
      if (!end.fromEnd) minLevels = Math.max(minLevels, end.offset + shift - high);
    }
    return { ...info, halo: [info.halo[0], info.halo[1], [low, high] as Pair] as const };
  });
  return { ...program, fields, minDomain: [program.minDomain[0], program.minDomain[1], minLevels] };
}
