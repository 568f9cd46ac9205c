// Finds a place for a bad value among a field's arguments, and draws valid values around it.
import { getNullableType, isInputObjectType, isListType, Kind } from 'graphql';
import type { GraphQLInputObjectType, GraphQLInputType, ValueNode } from 'graphql';
import type { BadValue } from './bad-values.js';
import type { Drawers } from '../draw/draw-request.js';
import { type SlotOwner, slotsOf, solveInputObjects } from '../plan/input-types.js';
import type { Plan } from '../plan/plan.js';
import { type Entry, objectNode, type Position, positionOf } from '../draw/values.js';

/** Below this depth, the bad value is sought by the shortest way only. */
const WANDER_DEPTH = 3;

/** Draws arguments that are valid but for one bad value, which may lie deep in lists and input objects. */
export class BadArguments {
  private readonly distances = new Map<GraphQLInputObjectType, number>();

  constructor(
    private readonly plan: Plan,
    private readonly bad: BadValue,
  ) {
    solveInputObjects(plan.schema, this.distances, (type) => 1 + this.nearest(type));
  }

  /** How many levels down the nearest position that suits the bad value lies. Infinite if there is none. */
  private distance(type: GraphQLInputType): number {
    if (!this.plan.inputs.hasValue(type)) return Infinity;
    return this.bad.suits(type) ? 0 : this.distanceInside(type);
  }

  private distanceInside(wrapped: GraphQLInputType): number {
    const type = getNullableType(wrapped);
    if (isListType(type)) return 1 + this.distance(type.ofType);
    return (isInputObjectType(type) ? this.distances.get(type) : undefined) ?? Infinity;
  }

  /** The slots' declared types count here: null in a `@oneOf` object breaks another rule than null for non-null. */
  private nearest(owner: SlotOwner): number {
    return Math.min(...slotsOf(owner).map(({ type }) => this.distance(type)));
  }

  canHold(owner: SlotOwner): boolean {
    return this.nearest(owner) < Infinity;
  }

  entries(owner: SlotOwner, drawers: Drawers, depth = 0): Entry[] {
    const { source, values } = drawers;
    const slots = slotsOf(owner)
      .filter(({ type }) => this.distance(type) < Infinity)
      .sort((a, b) => this.distance(a.type) - this.distance(b.type));
    const slot = source.pick(depth < WANDER_DEPTH ? slots : slots.slice(0, 1));
    const position = positionOf(owner, slot);
    const bad: Entry = [slot.name, this.value(position, slot.type, drawers, depth)];
    return position.role === 'oneOf' ? [bad] : [...values.entries(owner, { ...values.top, depth }, slot), bad];
  }

  private value(position: Position, declared: GraphQLInputType, drawers: Drawers, depth: number): ValueNode {
    const { source } = drawers;
    return source.span('bad value', () => {
      const mayGoOn = depth < WANDER_DEPTH && this.distanceInside(declared) < Infinity;
      const goesOn = source.boolean(this.bad.suits(declared) ? (mayGoOn ? 0.5 : 0) : 1);
      if (!goesOn) return this.bad.draw(position, drawers, this.plan.inputs);
      const type = getNullableType(declared);
      if (!isListType(type)) return objectNode(this.entries(type as GraphQLInputObjectType, drawers, depth + 1));
      const item: Position = { name: position.name, type: type.ofType, role: 'item' };
      const bad = this.value(item, item.type, drawers, depth + 1);
      const before = source.repeat('item', { max: 2 }, () =>
        drawers.values.value(item, { ...drawers.values.top, depth: depth + 1 }),
      );
      return { kind: Kind.LIST, values: [...before, bad] };
    });
  }
}
