// The ways in which a value can break a rule of GraphQL, each of which breaks that rule alone.
import { getNullableType, GraphQLBoolean, GraphQLString, isEnumType, isInputObjectType } from 'graphql';
import { isNonNullType, isScalarType } from 'graphql';
import type { GraphQLEnumType, GraphQLInputObjectType, GraphQLInputType, ValueNode } from 'graphql';
import { present } from '../../core/present.js';
import type { Source } from '../../core/source.js';
import { drawWhole, MAX_INT, MIN_INT } from '../scalars/built-in-scalars.js';
import type { Drawers } from '../draw/draw-request.js';
import { type InputTypes, isRequired, slotsOf } from '../plan/input-types.js';
import { freeName } from '../draw/names.js';
import { nodes } from '../syntax/nodes.js';
import { type Entry, nonNull, objectNode, type Position, positionOf } from '../draw/values.js';

/** One way to get a value wrong. */
export interface BadValue {
  /** Whether it can be put in a position of this type. */
  readonly suits: (type: GraphQLInputType) => boolean;
  readonly draw: (position: Position, drawers: Drawers, inputs: InputTypes) => ValueNode;
}

/** Each is refused both as a literal and in JSON, where 1.0 and 1 are the same. */
const WRONG_SCALARS = new Map<string, readonly ValueNode[]>([
  ['Int', [nodes.String('a'), nodes.String('1'), nodes.Float(1.5), nodes.Boolean(true)]],
  ['Float', [nodes.String('a'), nodes.String('1.5'), nodes.Boolean(true)]],
  ['String', [nodes.Int(0), nodes.Float(1.5), nodes.Boolean(true)]],
  ['Boolean', [nodes.String('a'), nodes.String('true'), nodes.Int(0), nodes.Int(1)]],
  ['ID', [nodes.Boolean(true), nodes.Float(1.5)]],
]);

function scalarName(wrapped: GraphQLInputType): string {
  const type = getNullableType(wrapped);
  return isScalarType(type) ? type.name : '';
}

function inputObject(wrapped: GraphQLInputType): GraphQLInputObjectType | undefined {
  const type = getNullableType(wrapped);
  return isInputObjectType(type) ? type : undefined;
}

/** A name that is not taken: one unlike any, or a near miss of a real one. */
export function unknownName(source: Source, real: string, isTaken: (name: string) => boolean): string {
  const otherCase = real === real.toUpperCase() ? real.toLowerCase() : real.toUpperCase();
  const wanted = source.pick(['unknown', `${real}x`, otherCase]);
  return freeName(wanted, (name) => isTaken(name) || ['true', 'false', 'null'].includes(name));
}

const wrongScalar: BadValue = {
  suits: (type) => WRONG_SCALARS.has(scalarName(type)),
  draw: ({ type }, { source }) => source.pick(present(WRONG_SCALARS.get(scalarName(type)))),
};

const intOverflow: BadValue = {
  suits: (type) => scalarName(type) === 'Int',
  draw(_, { source }) {
    const excess = 1 + drawWhole(source, 0, 2 ** 52);
    return nodes.Int(source.boolean() ? MIN_INT - excess : MAX_INT + excess);
  },
};

const nullForNonNull: BadValue = { suits: isNonNullType, draw: () => nodes.Null };

const unknownEnumValue: BadValue = {
  suits: (type) => isEnumType(getNullableType(type)),
  draw({ type }, { source }) {
    const names = (getNullableType(type) as GraphQLEnumType).getValues().map(({ name }) => name);
    return nodes.Enum(unknownName(source, source.pick(names), (name) => names.includes(name)));
  },
};

const missingInputField: BadValue = {
  suits: (type) => Object.values(inputObject(type)?.getFields() ?? {}).some(isRequired),
  draw({ type }, { source, values }, inputs) {
    const object = present(inputObject(type));
    return objectNode(values.entries(object, values.top, source.pick(inputs.usable(object).required)));
  },
};

const unknownInputField: BadValue = {
  // In a @oneOf object it would also break the rule of one field.
  suits: (type) => inputObject(type)?.isOneOf === false,
  draw({ type }, { source, values }) {
    const object = present(inputObject(type));
    const name = unknownName(source, slotsOf(object)[0]?.name ?? 'id', (candidate) => candidate in object.getFields());
    return objectNode([...values.entries(object), [name, nodes.Int(0)]]);
  },
};

const notOneOf: BadValue = {
  suits: (type) => inputObject(type)?.isOneOf === true,
  draw({ type }, { source, values }, inputs) {
    const object = present(inputObject(type));
    const { optional } = inputs.usable(object);
    const slots = optional.length > 1 && source.boolean(0.7) ? optional.slice(0, 2) : [];
    return objectNode(slots.map((slot): Entry => [slot.name, values.value(positionOf(object, slot), values.top)]));
  },
};

const WRONG_IN_JSON = [wrongScalar, nullForNonNull, intOverflow, unknownEnumValue];

const wrongVariableValue: BadValue = {
  suits: (type) => WRONG_IN_JSON.some(({ suits }) => suits(type)),
  draw(position, drawers, inputs) {
    const { name, type } = position;
    const { draw } = drawers.source.pick(WRONG_IN_JSON.filter(({ suits }) => suits(type)));
    return drawers.values.variables.declare(name, { type, value: draw(position, drawers, inputs) });
  },
};

const wrongVariableType: BadValue = {
  suits: () => true,
  draw({ name, type, role }, { source, values: { variables } }) {
    if (role === 'required' && source.boolean()) return variables.declare(name, { type: getNullableType(type) });
    // Introspection puts these two types in every schema.
    return scalarName(type) === 'Boolean'
      ? variables.declare(name, { type: nonNull(GraphQLString), value: nodes.String('') })
      : variables.declare(name, { type: nonNull(GraphQLBoolean), value: nodes.Boolean(false) });
  },
};

/** The violations that lie in one value, at any depth of an argument. */
export const BAD_VALUES = {
  'missing-input-field': missingInputField,
  'null-for-non-null': nullForNonNull,
  'wrong-scalar-type': wrongScalar,
  'int-overflow': intOverflow,
  'unknown-enum-value': unknownEnumValue,
  'unknown-input-field': unknownInputField,
  'one-of-field-count': notOneOf,
  'undefined-variable': { suits: () => true, draw: ({ name }, { values }) => values.variables.reserve(name) },
  'missing-variable': {
    suits: () => true,
    draw: ({ name, type }, { values }) => values.variables.declare(name, { type: nonNull(type) }),
  },
  'wrong-variable-type': wrongVariableType,
  'wrong-variable-value': wrongVariableValue,
} satisfies Record<string, BadValue>;
