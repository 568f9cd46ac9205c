// Infers each field's halo on K.
import { cellsRead, isScaled } from '../ir/grid.js';
import { type Access, type FieldInfo, K, type Pair, type Program, type Span } from '../ir/ir.js';
import { StencilError } from '../ir/site.js';
import { accessesOf, assignsIn, flatten, nameOf } from '../ir/walk.js';

/** An access, with the levels from which it is made. */
type Touch = Access & Span;

/** How far the first level and the end lie from the domain's own. A bound from the other end may be anywhere. */
export const extentOnK = ({ start, end }: Span): Pair => [
  start.fromEnd ? 0 : start.offset,
  end.fromEnd ? end.offset : 0,
];

/** An access from an interval at one end needs no halo at the other: it needs enough levels. */
function cellsTouched({ scale }: FieldInfo, touch: Touch): Pair {
  const [first, last] = cellsRead(scale[K], extentOnK(touch), touch.offset[K]);
  if (touch.level) return [0, 0];
  return isScaled(scale[K]) ? [first, last] : [touch.start.fromEnd ? 0 : first, touch.end.fromEnd ? last : 0];
}

function checkWritesInside({ sweeps, fields }: Program): void {
  for (const { levels, body } of sweeps) {
    for (const { target, site } of assignsIn(body)) {
      const info = fields[target.field];
      if (info?.edges[K] === undefined) continue;
      const [first, last] = cellsTouched(info, { ...target, ...levels });
      if (first >= 0 && last <= 0) continue;
      throw new StencilError(
        `Illegal write: ${nameOf(info)} has edges on K, so it has no cell past the domain. Narrow the interval.`,
        site,
      );
    }
  }
}

/** Gives each field its K halo. Variable offsets are left out, and so are reads that follow a field's edges. */
export function inferLevels(program: Program): Program {
  checkWritesInside(program);
  const touches = program.sweeps.flatMap(({ levels, body }) =>
    flatten(body)
      .flatMap(accessesOf)
      .map((access) => ({ ...access, ...levels, isRead: 'kind' in access })),
  );
  let [, , minLevels] = program.minDomain;
  const fields = program.fields.map((info, index): FieldInfo => {
    const own = touches.filter(({ field }) => field === index);
    if (!info.axes[K] || own.length === 0) return info;
    const followsEdges = ({ isRead }: { isRead: boolean }) => isRead && info.edges[K] !== undefined;
    const cells = own.map((touch): Pair => (followsEdges(touch) ? [0, 0] : cellsTouched(info, touch)));
    const reach: Pair = [0 - Math.min(...cells.map(([first]) => first)), Math.max(...cells.map(([, last]) => last))];
    const halo: Pair = [Math.max(0, reach[0]), Math.max(0, reach[1])];
    for (const { start, end, offset } of own.filter((touch) => !touch.level && !followsEdges(touch))) {
      if (isScaled(info.scale[K])) break;
      if (start.fromEnd) minLevels = Math.max(minLevels, -start.offset - offset[K] - halo[0]);
      if (!end.fromEnd) minLevels = Math.max(minLevels, end.offset + offset[K] - halo[1]);
    }
    return {
      ...info,
      halo: [info.halo[0], info.halo[1], halo],
      reach: [info.reach[0], info.reach[1], reach],
    };
  });
  return { ...program, fields, minDomain: [program.minDomain[0], program.minDomain[1], minLevels] };
}
