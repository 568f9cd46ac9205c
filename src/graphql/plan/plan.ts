// Joins the schema and the options into the plan from which requests are drawn.
import { DirectiveLocation, getNamedType, isLeafType, OperationTypeNode } from 'graphql';
import type { GraphQLDirective, GraphQLSchema } from 'graphql';
import { checkBoolean, show, suggest } from '../../core/options.js';
import { type Field, Graph, type Root } from './graph.js';
import { InputTypes } from './input-types.js';
import { loadSchema, type SchemaInput } from '../schema/load-schema.js';
import { checkSettings, type RequestOptions, type Settings } from './options.js';
import { withPlatformScalars } from './platform-scalars.js';
import { Routes, survey } from './routes.js';
import { Steering } from './steering.js';

/** Deep enough to go round a cycle of types, where resolvers often go wrong. */
const LEAST_DEFAULT_DEPTH = 6;

/** These change the protocol: the answer comes in parts, which a test of an ordinary answer does not expect. */
const INCREMENTAL_DIRECTIVES = ['defer', 'stream'];

function rootsOf(schema: GraphQLSchema): Root[] {
  return Object.values(OperationTypeNode).flatMap((operation) => {
    const type = schema.getRootType(operation);
    return type ? [{ operation, type, fields: Object.values(type.getFields()) }] : [];
  });
}

const keepFields = (roots: readonly Root[], keep: (field: Field, root: Root) => boolean): Root[] =>
  roots
    .map((root) => ({ ...root, fields: root.fields.filter((field) => keep(field, root)) }))
    .filter(({ fields }) => fields.length > 0);

/** The root fields that `operations` and `fields` ask for. */
function wantedRoots(where: string, schema: GraphQLSchema, { operations, fields }: Settings): Root[] {
  const all = rootsOf(schema);
  for (const operation of operations ?? []) {
    if (schema.getRootType(operation)) continue;
    const present = all.map((root) => root.operation).join(' and ');
    throw new TypeError(
      `${where}: the schema has no ${operation} type, so it takes no ${operation === OperationTypeNode.QUERY ? 'queries' : `${operation}s`}. It has: ${present}.`,
    );
  }
  const roots = all.filter(({ operation }) => operations?.includes(operation) ?? true);
  if (!fields) return roots;
  const named = (among: readonly Root[], names: readonly string[]) =>
    keepFields(among, ({ name }, { type }) => names.includes(name) || names.includes(`${type.name}.${name}`));
  for (const name of fields) {
    if (named(roots, [name]).length > 0) continue;
    const [elsewhere] = named(all, [name]);
    const known = roots.flatMap((root) =>
      root.fields.map((field) => (name.includes('.') ? `${root.type.name}.` : '') + field.name),
    );
    const remedy = elsewhere ? `It is a ${elsewhere.operation} field.` : suggest(name, known);
    const types = roots.map(({ type }) => type.name).join(' or ');
    throw new TypeError(`${where}: fields names ${show(name)}, which is no field of ${types}. ${remedy}`);
  }
  return named(roots, fields);
}

/** All that is worked out once from a schema and the options, and then only read while requests are drawn. */
export class Plan {
  readonly schema: GraphQLSchema;
  readonly settings: Settings;
  readonly inputs: InputTypes;
  /** The scalars with no arbitrary that the keys of a subgraph's entities have. */
  readonly missingKeyScalars: readonly string[];
  /** The root fields asked for, those left out included. */
  readonly wanted: readonly Root[];
  readonly graph: Graph;
  readonly maxDepth: number;
  readonly steering: Steering;
  readonly routes = new Routes();
  readonly directives = new Map<DirectiveLocation, GraphQLDirective[]>();

  /** `rich` adds what only `requests` makes: variables, directives, names, and needless aliases and fragments. */
  constructor(
    readonly where: string,
    input: SchemaInput,
    options: RequestOptions,
    readonly rich: boolean,
  ) {
    const loaded = loadSchema(where, input, checkBoolean(where, 'platform', options.platform ?? false));
    const { schema } = loaded;
    const { settings, missingKeyScalars } = withPlatformScalars(where, loaded, checkSettings(where, schema, options));
    this.schema = schema;
    this.settings = settings;
    this.missingKeyScalars = missingKeyScalars;
    this.inputs = new InputTypes(where, schema, settings);
    this.wanted = wantedRoots(where, schema, settings);
    this.graph = new Graph(schema, this.usableRoots(), { rich, isUsable: (field) => !this.inputs.obstacle(field) });
    const arrivals = survey(this.graph.roots);
    const deepest = [...arrivals.values()].at(-1)?.depth ?? 0;
    // The deepest place's fields are one level down, and theirs another.
    this.maxDepth = Math.min(settings.maxFields, settings.maxDepth ?? Math.max(LEAST_DEFAULT_DEPTH, deepest + 2));
    this.steering = new Steering(this.graph, arrivals, this.maxDepth, rich);
    const directives = schema
      .getDirectives()
      .filter((directive) => !INCREMENTAL_DIRECTIVES.includes(directive.name) && !this.inputs.obstacle(directive));
    for (const location of Object.values(DirectiveLocation)) {
      this.directives.set(
        location,
        directives.filter(({ locations }) => locations.includes(location)),
      );
    }
  }

  private rootObstacle(field: Field): string | undefined {
    const limit = (['maxDepth', 'maxFields'] as const).find((name) => this.settings[name] === 1);
    if (limit && !isLeafType(getNamedType(field.type))) return `it needs a field below it, and ${limit} is 1`;
    return this.inputs.obstacle(field);
  }

  private usableRoots(): Root[] {
    const usable = keepFields(this.wanted, (field) => !this.rootObstacle(field));
    const reasons = keepFields(this.wanted, (field) => this.rootObstacle(field) !== undefined).flatMap(
      ({ type, fields }) => fields.map((field) => `${type.name}.${field.name}: ${this.rootObstacle(field)}.`),
    );
    if (this.settings.fields ? reasons.length === 0 : usable.length > 0) return usable;
    const problem = this.settings.fields ? 'fields asks for what cannot be selected' : 'no root field can be selected';
    const more = reasons.length > 5 ? ` There are ${reasons.length - 5} more.` : '';
    throw new TypeError(`${this.where}: ${problem}. ${reasons.slice(0, 5).join(' ')}${more}`);
  }
}
