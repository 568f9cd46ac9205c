// The words for what the simulator sees a shader do.
import type { BadIndex, Hazard, InvocationId, Missing, SharedSpace } from '../simulator/findings.js';
import { BARRIERS } from '../simulator/run/race-log.js';
import { STEP_LIMITS } from '../simulator/run/steps.js';
import type { Place } from '../wgsl/source.js';

/** A place in a shader, and what happened there. */
export interface Mark extends Place {
  /** Such as "Invocation (1, 0, 0) of workgroup (0, 0, 0) writes tile[1]". */
  readonly what: string;
}

interface Wording {
  /** One sentence that opens the report. */
  readonly summary: string;
  /** One for each span. */
  readonly events: readonly string[];
  readonly remedy: string;
}

const who = ({ local, workgroup }: InvocationId) =>
  `Invocation (${local.join(', ')}) of workgroup (${workgroup.join(', ')})`;

function showIndex({ indexed, variable, index, length }: BadIndex): string {
  const owner = variable && !indexed.includes(variable) ? ` (in ${variable})` : '';
  return `${indexed}[${index}], but ${indexed}${owner} has ${length} ${length === 1 ? 'element' : 'elements'}`;
}

function showMissing(missing: Missing): string {
  if (missing.kind === 'index') return showIndex(missing);
  if (missing.kind === 'texel')
    return `${missing.texture} at (${missing.at.join(', ')}), but its size is ${missing.size.join(' × ')}`;
  const part = { level: 'level', 'level size': 'the size of level', layer: 'layer' }[missing.kind];
  return `${part} ${missing.index} of ${missing.texture}, which has ${missing.count}`;
}

function raceRemedy({ space, writer, other, bothWrite, barriers }: Hazard<'race'>['data']): string {
  if (writer.workgroup.join() !== other.workgroup.join()) {
    return (
      'Nothing orders two workgroups of a dispatch: no barrier does, and an atomic orders only its own location. ' +
      'Make both accesses atomic, or put them in separate dispatches.'
    );
  }
  const ordersOnly = (each: SharedSpace) =>
    ` ${BARRIERS[each]}() orders only ${each === 'handle' ? 'texture' : each} memory.`;
  const [aside = ''] = barriers.filter((each) => each !== space).map(ordersOnly);
  return `A ${BARRIERS[space]}() is missing between them${bothWrite ? ', or they need to be atomic' : ''}.${aside}`;
}

const CHECK_BOUNDS = 'Look for a missing bounds guard or a wrong stride.';

function undefinedValue(
  { by, leadsTo }: { by: InvocationId; leadsTo?: Hazard },
  origin: string,
  does: string,
  remedy: string,
): Wording {
  const effect = leadsTo ? 'can cause another hazard' : 'changes the result';
  return { summary: `An undefined value ${effect}: ${origin}.`, events: [`${who(by)} ${does}`], remedy };
}

function wordingOf({ code, data }: Hazard): Wording {
  switch (code) {
    case 'race':
      return {
        summary: `Data race on ${data.element}: two invocations use it, and nothing orders them.`,
        events: [
          `${who(data.writer)} writes ${data.element}`,
          `${who(data.other)} ${data.bothWrite ? 'writes another value to' : 'reads'} ${data.element}`,
        ],
        remedy: raceRemedy(data),
      };
    case 'write-out-of-bounds':
      return {
        summary: 'Write out of bounds: a GPU may drop it, or put it in another element.',
        events: [`${who(data.by)} writes ${showIndex(data.index)}`],
        remedy: CHECK_BOUNDS,
      };
    case 'no-end':
      return {
        summary: `No end: a loop that never ends, or takes over ${STEP_LIMITS.invocation} steps (${STEP_LIMITS.workgroup} for a whole workgroup).`,
        events: [`${who(data.by)} is still in this loop`],
        remedy: 'Look at its condition, and at unsigned counters that wrap. If it waits, look for what it waits for.',
      };
    case 'unwritten-counts':
      return {
        summary: `Never written: an indirect dispatch takes its three counts from ${data.buffer}, and the passes before it did not write them all.`,
        events: [],
        remedy: 'Write all three, with 1 for an axis that is not used.',
      };
    case 'read-out-of-bounds': {
      const remedy = `A GPU may give zero or another element. ${CHECK_BOUNDS}`;
      return undefinedValue(data, 'a read out of bounds', `reads ${showMissing(data.missing)}`, remedy);
    }
    case 'stale-read': {
      if (data.isPadding) {
        const does = `reads ${data.element}, which is taken for padding unless dtype names it`;
        return undefinedValue(
          data,
          'a member with no value',
          does,
          'If it holds data, name it in dtype, or rename it.',
        );
      }
      const remedy = 'Write the element before reading it, or give it a value at the start.';
      return undefinedValue(data, 'a stale read', `reads ${data.element}, which nothing had written`, remedy);
    }
    case 'inactive-lane': {
      const { builtin, lane, subgroupSize } = data;
      const problem =
        lane === undefined
          ? 'an argument that differs between lanes'
          : `lane ${lane}, which is ${lane >= 0 && lane < subgroupSize ? 'inactive' : `outside its subgroup of ${subgroupSize}`}`;
      const remedy = 'Use the result only where that lane is active.';
      return undefinedValue(
        data,
        `${builtin} of a lane that gives no value`,
        `calls ${builtin} with ${problem}`,
        remedy,
      );
    }
    case 'domain-error': {
      const remedy =
        'WGSL lets each GPU give its own value there. Keep the arguments inside the domain, or do not use the result. ' +
        "If it is meant, allow 'domain-error'.";
      return undefinedValue(data, data.call, `computes ${data.call}`, remedy);
    }
  }
}

export const summaryOf = (hazard: Hazard) => wordingOf(hazard).summary;

export function marksOf(hazard: Hazard): Mark[] {
  const { events } = wordingOf(hazard);
  return hazard.spans.map((place, i) => ({ ...place, what: events[i] ?? '' }));
}

const quoted = (hazard: Hazard) =>
  marksOf(hazard).map(({ source, span, what }) => `${what}, at ${source.nameOf(span)}:\n${source.quote(span)}`);

export function describeHazard(hazard: Hazard): string {
  const { summary, remedy } = wordingOf(hazard);
  const leadsTo = 'leadsTo' in hazard.data ? hazard.data.leadsTo : undefined;
  const effect = leadsTo ? ['With another value there:', ...quoted(leadsTo)] : [];
  return [summary, ...quoted(hazard), ...effect, remedy].join('\n');
}

/** Such as "line 4 and line 7". */
export function linesOf(places: readonly Place[]): string {
  return [...new Set(places.map(({ source, span }) => source.nameOf(span)))].sort().join(' and ');
}
