// The schema as a graph, in which a place is a kind of selection set and a step is a field or a fragment.
import { doTypesOverlap, getNamedType, isAbstractType, isCompositeType, isInterfaceType, isUnionType } from 'graphql';
import { isRequiredArgument, OperationTypeNode, TypeNameMetaFieldDef } from 'graphql';
import type { GraphQLCompositeType, GraphQLField, GraphQLInterfaceType, GraphQLObjectType } from 'graphql';
import type { GraphQLSchema } from 'graphql';
import { memo } from '../../core/memo.js';
import { present } from '../../core/present.js';

export type Field = GraphQLField<unknown, unknown>;

/** A step's `id` is what a record holds. It is unique in the graph, so it means the same wherever it is moved. */
export interface FieldStep {
  readonly id: number;
  readonly field: Field;
  /** The type that declares the field. `__typename` has none. */
  readonly owner?: GraphQLCompositeType;
  /** Where the field's own selections stand. A leaf has none. */
  readonly target?: Place;
}

export interface FragmentStep {
  readonly id: number;
  readonly field?: undefined;
  readonly target: Place;
  /** True if it leads to a subtype, and so to more fields. The others only select the same fields in another way. */
  readonly narrows: boolean;
}

export type Step = FieldStep | FragmentStep;

/** A kind of selection set: its type, and all that can be selected in it. */
export interface Place {
  readonly type: GraphQLCompositeType;
  readonly steps: Step[];
  /** Set at the top of an operation. */
  readonly operation?: OperationTypeNode;
}

/** The top of an operation. */
export interface RootPlace extends Place {
  readonly operation: OperationTypeNode;
}

export interface Root {
  readonly operation: OperationTypeNode;
  readonly type: GraphQLObjectType;
  readonly fields: readonly Field[];
}

export interface GraphRules {
  readonly isUsable: (field: Field) => boolean;
  /** Whether to add the fragments that no field needs, but that clients write all the same. */
  readonly rich: boolean;
}

export const isLeaf = (step: Step): step is FieldStep => step.target === undefined;

/** What a selection in this place shrinks toward. Below the root it is always a leaf, so it always fits. */
export function simplestStep({ steps }: Place): Step {
  const leaves = steps.filter(isLeaf);
  return leaves.find(({ field }) => !field.args.some(isRequiredArgument)) ?? leaves[0] ?? present(steps[0]);
}

/** The schema as places joined by steps, from the roots outward. Any walk along it is a valid selection. */
export class Graph {
  /** By id. */
  readonly steps: Step[] = [];
  readonly roots: readonly RootPlace[];
  private readonly places = new Map<string, Place>();
  private readonly fieldSteps = new Map<Field, Step>();
  private readonly fragmentSteps = new Map<string, Step>();
  private readonly unfilled: (() => void)[] = [];

  constructor(
    private readonly schema: GraphQLSchema,
    roots: readonly Root[],
    private readonly rules: GraphRules,
  ) {
    this.roots = roots.map(({ operation, type, fields }) => {
      const place = { type, operation, steps: fields.map((field) => this.fieldStep(field, type)) };
      if (rules.rich && operation !== OperationTypeNode.SUBSCRIPTION) {
        place.steps.push(this.add({ target: place, narrows: false }));
      }
      return place;
    });
    // The list grows as it is walked, so steps are numbered from the shallow to the deep.
    for (const fill of this.unfilled) fill();
  }

  private add(step: Omit<FieldStep, 'id'> | Omit<FragmentStep, 'id'>): Step {
    const numbered = { ...step, id: this.steps.length };
    this.steps.push(numbered);
    return numbered;
  }

  private fieldStep(field: Field, owner?: GraphQLCompositeType): Step {
    const type = getNamedType(field.type);
    return memo(this.fieldSteps, field, () =>
      this.add({ field, owner, target: isCompositeType(type) ? this.place(type, true) : undefined }),
    );
  }

  private fragmentStep(type: GraphQLCompositeType, narrows: boolean): Step {
    // From `... on Node` inside a User, a step on to `... on Issue` would be valid, but could never be executed.
    const step = () => this.add({ target: this.place(type, narrows || !isAbstractType(type)), narrows });
    return memo(this.fragmentSteps, `${type.name} ${narrows}`, step);
  }

  private place(type: GraphQLCompositeType, withFragments: boolean): Place {
    return memo(this.places, `${type.name} ${withFragments}`, () => {
      const steps: Step[] = [];
      this.unfilled.push(() => {
        const fields = isUnionType(type) ? [] : Object.values(type.getFields()).filter(this.rules.isUsable);
        steps.push(...fields.map((field) => this.fieldStep(field, type)), this.fieldStep(TypeNameMetaFieldDef));
        if (withFragments) steps.push(...this.fragmentsIn(type));
      });
      return { type, steps };
    });
  }

  private fragmentsIn(type: GraphQLCompositeType): Step[] {
    const { schema } = this;
    const objects = isAbstractType(type) ? schema.getPossibleTypes(type) : [];
    const interfaces = isInterfaceType(type) ? schema.getImplementations(type).interfaces : [];
    // An interface with no implementer overlaps with nothing but itself.
    const overlaps = (other: GraphQLInterfaceType) => doTypesOverlap(schema, type, other);
    const narrowing = [...objects, ...interfaces.filter(overlaps)].map((subtype) => this.fragmentStep(subtype, true));
    if (!this.rules.rich) return narrowing;
    const shared = (isUnionType(type) ? objects : [type]).flatMap((member) => member.getInterfaces());
    const others = [type, ...[...new Set(shared)].filter(overlaps)];
    return [...narrowing, ...others.map((other) => this.fragmentStep(other, false))];
  }
}
