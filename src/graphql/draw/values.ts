// Draws input values. The order of its choices is the format of stored cases, and must not change.
import { DirectiveLocation, getNamedType, getNullableType, GraphQLNonNull, isEnumType } from 'graphql';
import { isInputObjectType, isListType, isNonNullType, Kind } from 'graphql';
import type {
  ArgumentNode,
  ConstDirectiveNode,
  DirectiveNode,
  GraphQLDirective,
  GraphQLInputObjectType,
} from 'graphql';
import type { GraphQLInputType, GraphQLScalarType, ObjectValueNode, ValueNode } from 'graphql';
import { discard } from '../../core/assume.js';
import { present } from '../../core/present.js';
import type { Random } from '../../core/random.js';
import type { Source } from '../../core/source.js';
import { BUILT_IN_SCALARS } from '../scalars/built-in-scalars.js';
import { drawCustomScalar } from '../scalars/custom-scalar.js';
import { isRequired, type Slot, type SlotOwner, slotsOf } from '../plan/input-types.js';
import { nameNode, nodes } from '../syntax/nodes.js';
import type { Plan } from '../plan/plan.js';
import { fitsJson, fitsLiteral } from '../syntax/value-nodes.js';
import { type Declaration, Variables } from './variables.js';

/** Where a value is written: in a query with variables to hand, in one without, or in a variable's JSON. */
type Medium = 'open' | 'constant' | 'json';

export interface Context {
  readonly medium: Medium;
  /** How many input objects and lists lie around the value. */
  readonly depth: number;
}

/** Where one value goes. */
export interface Position {
  /** What a variable there is named after. */
  readonly name: string;
  readonly type: GraphQLInputType;
  readonly role: 'required' | 'optional' | 'item' | 'oneOf';
}

export type Entry = readonly [name: string, value: ValueNode];

/** A literal, or a variable: given a value, declared non-null too, left to its default, overriding that, or absent. */
const FORMS = ['literal', 'given', 'strict', 'defaulted', 'overridden', 'absent'] as const;
const FORM_WEIGHTS = { argument: [12, 5, 1, 1, 1, 0.5], nested: [60, 5, 1, 1, 1, 0.5] };

/** After this many values in one request, fresh draws add nothing optional. Recursive inputs would never end. */
const MANY_VALUES = 80;

export const nonNull = (type: GraphQLInputType): GraphQLInputType =>
  isNonNullType(type) ? type : new GraphQLNonNull(type);

export function positionOf(owner: SlotOwner, slot: Slot): Position {
  if ('isOneOf' in owner && owner.isOneOf) return { name: slot.name, type: nonNull(slot.type), role: 'oneOf' };
  return { name: slot.name, type: slot.type, role: isRequired(slot) ? 'required' : 'optional' };
}

export const argumentNodes = (entries: readonly Entry[]): ArgumentNode[] =>
  entries.map(([name, value]) => ({ kind: Kind.ARGUMENT, name: nameNode(name), value }));

export const objectNode = (entries: readonly Entry[]): ObjectValueNode => ({
  kind: Kind.OBJECT,
  fields: entries.map(([name, value]) => ({ kind: Kind.OBJECT_FIELD, name: nameNode(name), value })),
});

/** Draws the arguments, directives and variables of one request. */
export class Values {
  readonly variables = new Variables();
  /** The context of an argument. */
  readonly top: Context;
  private drawn = 0;
  /** Counts objects that omit a field named like `valueOf`, which graphql would find in any object parsed from JSON. */
  private unsafeInJson = 0;

  constructor(
    private readonly source: Source,
    private readonly plan: Plan,
  ) {
    this.top = { medium: plan.rich ? 'open' : 'constant', depth: 0 };
  }

  /** Values for all required slots and some optional ones, but none for `except`. Shrinks toward the required ones. */
  entries(owner: SlotOwner, context = this.top, except?: Slot): Entry[] {
    const { source } = this;
    const { required, optional } = this.plan.inputs.usable(owner);
    const entry = (slot: Slot): Entry => [slot.name, this.value(positionOf(owner, slot), context)];
    return source.span('entries', () => {
      const entries = required.filter((slot) => slot !== except).map(entry);
      const free = optional.filter((slot) => slot !== except);
      const most = Math.min(free.length, context.depth < 2 ? 4 : context.depth < 4 ? 2 : 1);
      const count = (random: Random) => {
        if (this.drawn > MANY_VALUES) return 0;
        if (most === 1) return random.chance(0.7) ? 1 : 0;
        return random.chance(0.03) ? Math.min(free.length, MANY_VALUES) : random.integer(0, most);
      };
      const sample = (random: Random) => optional.indexOf(random.pick(free));
      source.repeat('optional', { max: free.length, count }, () => {
        const chosen = optional[source.integer(0, optional.length - 1, { sample })];
        const at = free.findIndex((slot) => slot === chosen);
        if (at >= 0) entries.push(...free.splice(at, 1).map(entry));
      });
      return entries;
    });
  }

  /** Shrinks toward none. */
  directives(location: DirectiveLocation, context = this.top, allows?: (name: string) => boolean): DirectiveNode[] {
    const known = this.plan.directives.get(location) ?? [];
    if (!this.plan.rich || known.length === 0) return this.source.span('directive[]', () => []);
    const used = new Set<GraphQLDirective>();
    const mean = location === DirectiveLocation.FIELD ? 0.06 : 0.25;
    const uses = this.source.repeat('directive', { count: (random) => random.geometric(mean) }, (): DirectiveNode[] => {
      const directive = this.source.pick(known);
      if ((used.has(directive) && !directive.isRepeatable) || allows?.(directive.name) === false) return [];
      used.add(directive);
      const args = argumentNodes(this.entries(directive, context));
      return [{ kind: Kind.DIRECTIVE, name: nameNode(directive.name), arguments: args }];
    });
    return uses.flat();
  }

  /** A literal or a variable. The value has the same place in the record either way, so it survives the change. */
  value(position: Position, context: Context): ValueNode {
    const { source } = this;
    this.drawn++;
    return source.span(`value ${getNamedType(position.type).name}`, () => {
      const weights = context.depth === 0 ? FORM_WEIGHTS.argument : FORM_WEIGHTS.nested;
      const form = context.medium === 'open' ? source.pick(FORMS, weights) : source.pick(['literal'] as const);
      if (form !== 'literal') return this.variable(form, position, context.depth);
      const node = this.literal(position, context);
      if (context.medium !== 'open' || fitsLiteral(node)) return node;
      return this.variables.declare(position.name, { type: position.type, value: node });
    });
  }

  private variable(form: (typeof FORMS)[number], position: Position, depth: number): ValueNode {
    const { name, type, role } = position;
    const json: Context = { medium: 'json', depth };
    const unsafeBefore = this.unsafeInJson;
    const value = this.literal(position, json);
    if (this.unsafeInJson > unsafeBefore || !fitsJson(value)) return fitsLiteral(value) ? value : discard();
    // With a default, a nullable variable may stand in a non-null position, but not in a @oneOf object.
    const loose = role === 'oneOf' ? type : getNullableType(type);
    const fallback = form === 'overridden' ? this.value(position, json) : value;
    let declaration: Declaration = { type, value };
    if (form === 'strict' && value.kind !== Kind.NULL) declaration = { type: nonNull(type), value };
    if (form === 'defaulted' && fitsLiteral(fallback)) declaration = { type: loose, defaultValue: fallback };
    if (form === 'overridden' && fitsLiteral(fallback)) declaration = { type: loose, value, defaultValue: fallback };
    if (form === 'absent' && role === 'optional') declaration = { type: loose };
    // Drawn as JSON, these hold no variables, which a definition may not use.
    const directives = this.directives(DirectiveLocation.VARIABLE_DEFINITION, json).filter((directive) =>
      (directive.arguments ?? []).every((argument) => fitsLiteral(argument.value)),
    ) as ConstDirectiveNode[];
    return this.variables.declare(name, { ...declaration, directives });
  }

  private literal(position: Position, context: Context): ValueNode {
    const { source } = this;
    const { inputs } = this.plan;
    const type = getNullableType(position.type);
    const takesNull = inputs.takesNull(position.type);
    if (source.boolean(inputs.hasValue(type) ? (takesNull ? 0.1 : 0) : 1)) return nodes.Null;
    return source.span('literal', () => {
      const inner = { ...context, depth: context.depth + 1 };
      if (isListType(type)) return this.list(position, type.ofType, inner);
      if (isInputObjectType(type)) return this.object(type, inner);
      if (isEnumType(type)) return nodes.Enum(source.pick(type.getValues()).name);
      return this.scalar(type as GraphQLScalarType, takesNull, context.medium);
    });
  }

  private scalar(type: GraphQLScalarType, takesNull: boolean, medium: Medium): ValueNode {
    const { name } = type;
    const { where, settings } = this.plan;
    const custom = settings.customScalars.get(name);
    if (!custom) return present(BUILT_IN_SCALARS.get(name))(this.source, settings.alphabet);
    const takes = { type, null: takesNull, variable: medium !== 'constant' };
    return drawCustomScalar(this.source, `${where}: customScalars.${name}`, custom, takes);
  }

  private list({ name, role }: Position, type: GraphQLInputType, context: Context): ValueNode {
    const { source } = this;
    const { inputs, rich } = this.plan;
    const max = inputs.hasValue(type) || inputs.takesNull(type) ? Infinity : 0;
    const count = (random: Random) =>
      this.drawn > MANY_VALUES || random.chance(0.15) ? 0 : 1 + random.geometric(1 / context.depth);
    const values = source.repeat('item', { max, count }, () => this.value({ name, type, role: 'item' }, context));
    // One item may stand for its list, wherever it cannot be read as something else.
    const [only] = values;
    const ambiguous = [Kind.NULL, Kind.VARIABLE, Kind.LIST] as Kind[];
    const mayBeBare = rich && role !== 'item' && only && values.length === 1 && !ambiguous.includes(only.kind);
    return mayBeBare && source.boolean(0.1) ? only : { kind: Kind.LIST, values };
  }

  private object(type: GraphQLInputObjectType, context: Context): ValueNode {
    const entries = type.isOneOf ? [this.alternative(type, context)] : this.entries(type, context);
    const isOmitted = ({ name }: Slot) => name in Object.prototype && !entries.some(([given]) => given === name);
    if (context.medium === 'json' && slotsOf(type).some(isOmitted)) this.unsafeInJson++;
    return objectNode(entries);
  }

  /** The one field of a `@oneOf` object. */
  private alternative(type: GraphQLInputObjectType, context: Context): Entry {
    const { optional } = this.plan.inputs.usable(type);
    const sample = (random: Random) => (this.drawn > MANY_VALUES ? 0 : random.integer(0, optional.length - 1));
    const slot = present(optional[this.source.integer(0, optional.length - 1, { sample })]);
    return [slot.name, this.value(positionOf(type, slot), context)];
  }
}
