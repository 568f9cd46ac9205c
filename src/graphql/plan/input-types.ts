// Works out which arguments and input fields can be given a value, and why the others cannot.
import { getNamedType, getNullableType, isEnumType, isInputObjectType, isNonNullType } from 'graphql';
import { isRequiredArgument, isScalarType } from 'graphql';
import type { GraphQLArgument, GraphQLInputField, GraphQLInputObjectType, GraphQLInputType } from 'graphql';
import type { GraphQLNamedType, GraphQLSchema } from 'graphql';
import { memo } from '../../core/memo.js';
import { APPSYNC_SCALARS } from '../platforms/appsync.js';
import { BUILT_IN_SCALARS } from '../scalars/built-in-scalars.js';
import type { Settings } from './options.js';

/** Values are drawn, printed and shrunk by recursion, and Node's stack has room for this many levels. */
const NESTING_LIMIT = 250;

/** An argument or an input field: the rules for the two are the same. */
export type Slot = GraphQLArgument | GraphQLInputField;

/** A field, a directive or an input object. */
export type SlotOwner = { readonly args: readonly GraphQLArgument[] } | GraphQLInputObjectType;

export interface Slots {
  readonly required: readonly Slot[];
  /** Only those that can be given a value. */
  readonly optional: readonly Slot[];
}

/** A non-null slot that has a default is not required. */
export const isRequired = (slot: Slot): boolean => isRequiredArgument(slot as GraphQLArgument);

export const slotsOf = (owner: SlotOwner): readonly Slot[] =>
  'args' in owner ? owner.args : Object.values(owner.getFields());

/**
 * The least solution of `value(type) = measure(type)` over a schema's input objects, which may refer to each other.
 * `measure` reads `values`, where a type not yet solved is absent.
 */
export function solveInputObjects(
  schema: GraphQLSchema,
  values: Map<GraphQLInputObjectType, number>,
  measure: (type: GraphQLInputObjectType) => number,
): void {
  const types = Object.values(schema.getTypeMap()).filter(isInputObjectType);
  const users = new Map<GraphQLNamedType, GraphQLInputObjectType[]>();
  for (const type of types) {
    for (const slot of slotsOf(type)) memo(users, getNamedType(slot.type), () => []).push(type);
  }
  // A type is measured again whenever one that it uses has changed. The set grows as it is walked.
  const pending = new Set(types);
  for (const type of pending) {
    pending.delete(type);
    const value = measure(type);
    if (value >= (values.get(type) ?? Infinity)) continue;
    values.set(type, value);
    for (const user of users.get(type) ?? []) pending.add(user);
  }
}

/** Which input types can be given a value, with the scalars at hand. */
export class InputTypes {
  private readonly heights = new Map<GraphQLInputObjectType, number>();
  private readonly slots = new Map<SlotOwner, Slots>();

  constructor(
    where: string,
    schema: GraphQLSchema,
    private readonly settings: Settings,
  ) {
    const heightsOf = (slots: readonly Slot[]) => slots.map((slot) => this.height(slot.type));
    solveInputObjects(schema, this.heights, (type) => {
      const slots = slotsOf(type);
      return 1 + (type.isOneOf ? Math.min(...heightsOf(slots)) : Math.max(0, ...heightsOf(slots.filter(isRequired))));
    });
    const [deepest, height = 0] = [...this.heights].sort((a, b) => b[1] - a[1])[0] ?? [];
    if (height <= NESTING_LIMIT) return;
    throw new RangeError(
      `${where}: the smallest value of the input type ${String(deepest)} nests ${height} objects deep, ` +
        `past the limit of ${NESTING_LIMIT}. Make one of the fields on the way optional.`,
    );
  }

  /** How deep objects nest in the type's smallest value other than null. Infinite if it has none. A list has `[]`. */
  height(wrapped: GraphQLInputType): number {
    const type = getNullableType(wrapped);
    if (isInputObjectType(type)) return this.heights.get(type) ?? Infinity;
    if (isEnumType(type) && type.getValues().length === 0) return Infinity;
    return !isScalarType(type) || BUILT_IN_SCALARS.has(type.name) || this.settings.customScalars.has(type.name)
      ? 0
      : Infinity;
  }

  hasValue(type: GraphQLInputType): boolean {
    return this.height(type) < Infinity;
  }

  takesNull(type: GraphQLInputType): boolean {
    return this.settings.allowNull && !isNonNullType(type);
  }

  /** For a `@oneOf` object, `optional` holds the alternatives, the smallest first. */
  usable(owner: SlotOwner): Slots {
    let usable = this.slots.get(owner);
    if (!usable) {
      const oneOf = 'isOneOf' in owner && owner.isOneOf;
      const optional = slotsOf(owner).filter(
        (slot) => !isRequired(slot) && (this.hasValue(slot.type) || (!oneOf && this.takesNull(slot.type))),
      );
      if (oneOf) optional.sort((a, b) => this.height(a.type) - this.height(b.type));
      this.slots.set(owner, (usable = { required: slotsOf(owner).filter(isRequired), optional }));
    }
    return usable;
  }

  /** Why a field or directive cannot be given its required arguments, or undefined if it can. */
  obstacle(owner: SlotOwner): string | undefined {
    const slot = slotsOf(owner).find((candidate) => isRequired(candidate) && !this.hasValue(candidate.type));
    if (!slot) return undefined;
    const needed = new Set([getNullableType(slot.type)]);
    for (const type of needed) {
      if (isScalarType(type)) {
        const hint = APPSYNC_SCALARS.has(type.name) ? ' (platform: true gives it one)' : '';
        return `its argument ${slot.name} needs the scalar ${type.name}, which has no arbitrary in customScalars${hint}`;
      }
      if (!isInputObjectType(type)) continue;
      for (const field of slotsOf(type)) {
        if ((type.isOneOf || isRequired(field)) && !this.hasValue(field.type)) needed.add(getNullableType(field.type));
      }
    }
    return `its argument ${slot.name} has the type ${String(slot.type)}, which has no finite value`;
  }
}
