// Shortest routes through the graph, for steering, for shrinking, and for reaching the place of a fault.
import { isInterfaceType, isUnionType } from 'graphql';
import { memo } from '../../core/memo.js';
import { type Place, type Step } from './graph.js';

/** How a place is first reached. */
export interface Arrival {
  /** How many fields lie above it. */
  readonly depth: number;
  readonly from?: { readonly place: Place; readonly step: Step };
}

/** Every place that the starts lead to, nearest first. Fragments add no depth, and only those that narrow are taken. */
export function survey(starts: readonly Place[]): Map<Place, Arrival> {
  const arrivals = new Map<Place, Arrival>(starts.map((place) => [place, { depth: 0 }]));
  const follow = (places: Place[], into: Place[], depth: number, takes: (step: Step) => boolean) => {
    for (const place of places) {
      for (const step of place.steps) {
        if (!step.target || !takes(step) || arrivals.has(step.target)) continue;
        arrivals.set(step.target, { depth, from: { place, step } });
        into.push(step.target);
      }
    }
    return into;
  };
  for (let level = [...starts], depth = 0; level.length > 0; depth++) {
    follow(level, level, depth, (step) => !step.field && step.narrows);
    level = follow(level, [], depth + 1, (step) => step.field !== undefined);
  }
  return arrivals;
}

/** The least depth, which is also the least number of fields, that taking a step adds: a field and one below it. */
export const roomFor = (step: Step): number => (step.field && step.target ? 2 : 1);

/** The steps that lead to a place, in order. */
export function routeTo(arrivals: ReadonlyMap<Place, Arrival>, place: Place): Step[] {
  const route: Step[] = [];
  for (let from = arrivals.get(place)?.from; from; from = arrivals.get(from.place)?.from) route.unshift(from.step);
  return route;
}

/** The step as this place has it: itself, or for a field of an interface, the place's own field of that name. */
function localStep({ type, steps }: Place, step: Step): Step | undefined {
  if (steps.includes(step)) return step;
  if (!step.field || !isInterfaceType(step.owner) || isUnionType(type)) return undefined;
  const { name } = step.field;
  return type.getInterfaces().includes(step.owner) ? steps.find(({ field }) => field?.name === name) : undefined;
}

/**
 * Finds the way to a step from a place that lacks it. The shrinker moves a deep selection up in place of an outer one,
 * and this gives that move a meaning: the same selection, by the shortest route.
 */
export class Routes {
  private readonly surveys = new Map<Place, Map<Place, Arrival>>();

  from(start: Place): ReadonlyMap<Place, Arrival> {
    return memo(this.surveys, start, () => survey([start]));
  }

  find(start: Place, wanted: Step): { route: Step[]; step: Step } | undefined {
    const local = localStep(start, wanted);
    if (local) return { route: [], step: local };
    // A needless fragment at the end of a route could no longer be shrunk away.
    if (!wanted.field && !wanted.narrows) return undefined;
    const arrivals = this.from(start);
    for (const place of arrivals.keys()) {
      if (place.steps.includes(wanted)) return { route: routeTo(arrivals, place), step: wanted };
    }
    return undefined;
  }
}
