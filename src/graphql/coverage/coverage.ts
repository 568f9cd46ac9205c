// Tells which of a schema's fields requests have reached, and why the others were left out.
import { getNamedType, isScalarType, TypeNameMetaFieldDef } from 'graphql';
import { checkOptions, show } from '../../core/options.js';
import { Graph } from '../plan/graph.js';
import { type SlotOwner, slotsOf } from '../plan/input-types.js';
import type { SchemaInput } from '../schema/load-schema.js';
import { REQUEST_OPTIONS, type RequestOptions } from '../plan/options.js';
import { Plan } from '../plan/plan.js';
import { roomFor, survey } from '../plan/routes.js';
import { type SentRequest, selectedFields } from './selected-fields.js';

/** Fields are named `Type.field`. Each one that the roots lead to is in exactly one of the three lists. */
export interface CoverageReport {
  /** Selected by some request, and not skipped there. */
  readonly reached: string[];
  /** Could have been selected, but were not. */
  readonly unreached: string[];
  /** Never selected with these options. */
  readonly leftOut: { readonly field: string; readonly reason: string }[];
  /** The custom scalars that some argument takes, but that have no arbitrary. */
  readonly missingScalars: string[];
}

export interface FieldCoverage {
  /** Counts the fields that a request selects. */
  add(request: string | SentRequest): void;
  report(): CoverageReport;
  /** The report in a few lines. */
  toString(): string;
}

/** Each field of a graph by name, with the least `maxDepth` that lets it be selected. */
function fieldsOf(graph: Graph) {
  const fields = new Map<string, { owner: SlotOwner; depth: number }>();
  for (const [place, { depth }] of survey(graph.roots)) {
    for (const step of place.steps) {
      if (!step.field || step.field === TypeNameMetaFieldDef) continue;
      const name = `${place.type.name}.${step.field.name}`;
      if (!fields.has(name)) fields.set(name, { owner: step.field, depth: depth + roomFor(step) });
    }
  }
  return fields;
}

function missingScalars(plan: Plan, fields: readonly SlotOwner[]): string[] {
  const missing = new Set(plan.missingKeyScalars);
  const owners = new Set(fields);
  for (const owner of owners) {
    for (const slot of slotsOf(owner)) {
      const type = getNamedType(slot.type);
      if ('getFields' in type) owners.add(type);
      else if (isScalarType(type) && !plan.inputs.hasValue(type)) missing.add(type.name);
    }
  }
  return [...missing].sort();
}

function summary({ reached, unreached, leftOut, missingScalars }: CoverageReport): string {
  const some = (items: readonly string[], separator: string) =>
    items.slice(0, 10).join(separator) + (items.length > 10 ? `${separator}and ${items.length - 10} more` : '');
  const total = reached.length + unreached.length + leftOut.length;
  const lines = [`Reached ${reached.length} of ${total} fields (${Math.floor((100 * reached.length) / total)}%).`];
  if (unreached.length > 0) lines.push(`Not reached: ${some(unreached, ', ')}.`);
  if (leftOut.length > 0)
    lines.push(
      `Left out:\n  ${some(
        leftOut.map(({ field, reason }) => `${field}: ${reason}`),
        '\n  ',
      )}`,
    );
  if (missingScalars.length > 0) lines.push(`Scalars with no arbitrary: ${missingScalars.join(', ')}.`);
  return lines.join('\n');
}

/**
 * Keeps count of the schema's fields that requests reach, and tells which fields are left out and why.
 * Give it the options of the generator whose requests it counts.
 *
 * @example
 * ```ts
 * import { sample } from 'tensorcheck';
 * import { fieldCoverage, requests } from 'tensorcheck/graphql';
 *
 * const sdl = 'type Query { book(id: ID!): String }';
 * const coverage = fieldCoverage(sdl);
 * for (const request of sample(requests(sdl))) coverage.add(request);
 * console.log(String(coverage));
 * ```
 */
export function fieldCoverage(schema: SchemaInput, options: RequestOptions = {}): FieldCoverage {
  checkOptions('fieldCoverage', options, REQUEST_OPTIONS);
  const plan = new Plan('fieldCoverage', schema, options, false);
  const all = [...fieldsOf(new Graph(plan.schema, plan.wanted, { rich: false, isUsable: () => true }))];
  const usable = fieldsOf(plan.graph);
  const selected = new Set<string>();

  const reasonFor = (name: string, owner: SlotOwner, leastDepth: number) => {
    const depth = usable.get(name)?.depth;
    if ((depth ?? leastDepth) > plan.maxDepth) return `it needs a maxDepth and maxFields of ${depth ?? leastDepth}`;
    if (depth !== undefined) return undefined;
    return plan.inputs.obstacle(owner) ?? 'every way to it passes through a field that is left out';
  };

  const report = (): CoverageReport => {
    const missing = missingScalars(
      plan,
      all.map(([, { owner }]) => owner),
    );
    const lists: CoverageReport = { reached: [], unreached: [], leftOut: [], missingScalars: missing };
    for (const [field, { owner, depth }] of all) {
      const reason = reasonFor(field, owner, depth);
      if (selected.has(field)) lists.reached.push(field);
      else if (reason) lists.leftOut.push({ field, reason });
      else lists.unreached.push(field);
    }
    return lists;
  };

  return {
    add(request) {
      const sent = typeof request === 'string' ? { query: request } : request;
      if (typeof (sent as SentRequest | undefined)?.query !== 'string') {
        throw new TypeError(`fieldCoverage: add expects a query or { query, variables }, but got ${show(request)}.`);
      }
      for (const field of selectedFields(plan.schema, sent)) selected.add(field);
    },
    report,
    toString: () => summary(report()),
  };
}
