// AWS AppSync, whose scalars are never declared, and Amplify, which generates an AppSync schema from a shorter one.
import type { Arbitrary } from 'fast-check';
import { type DocumentNode, Kind, visit } from 'graphql';
import { Gen } from '../../core/gen.js';
import type { Source } from '../../core/source.js';
import { drawWhole, MAX_INT } from '../scalars/built-in-scalars.js';
import { date, dateTime, json, url, word } from '../scalars/scalars.js';

const twoDigits = (number: number) => String(number).padStart(2, '0');

function zone(source: Source): string {
  const sign = source.pick(['Z', '+', '-'], [4, 1, 1]);
  return sign === 'Z' ? sign : `${sign}${twoDigits(source.integer(1, 12))}:${source.pick(['00', '30', '45'])}`;
}

const localDateTime = (source: Source) => dateTime(source).slice(0, -'Z'.length);

/** A resolver may call or text what it is given, so these are North America's numbers for fiction. */
function phone(source: Source): string {
  const groups = [source.pick(['206', '212', '415', '617']), '555', `01${twoDigits(source.integer(0, 99))}`];
  const separator = source.pick(['', ' ', '-']);
  return ['+1', ...groups].join(separator);
}

/** An address from the ranges that are reserved for documentation. */
function ipAddress(source: Source): string {
  if (source.boolean(0.3)) return `2001:db8::${source.integer(0, 0xffff).toString(16)}`;
  return `${source.pick(['192.0.2', '198.51.100', '203.0.113'])}.${source.integer(0, 255)}`;
}

/** Only the forms that Amplify's local mock takes too: it refuses a date with a zone, and a time without one. */
const DRAWERS: Record<string, (source: Source) => unknown> = {
  AWSDate: date,
  AWSTime: (source) => localDateTime(source).slice('YYYY-MM-DDT'.length) + zone(source),
  AWSDateTime: (source) => localDateTime(source) + zone(source),
  AWSTimestamp: (source) => drawWhole(source, 0, MAX_INT),
  AWSEmail: (source) => `${word(source, 'user')}@${word(source, 'example')}.invalid`,
  AWSJSON: (source) => JSON.stringify(json(source, 0)),
  AWSPhone: phone,
  AWSURL: url,
  AWSIPAddress: ipAddress,
};

/** An arbitrary for each of AppSync's scalars, by name. */
export const APPSYNC_SCALARS: ReadonlyMap<string, Arbitrary<unknown>> = new Map(
  Object.entries(DRAWERS).map(([name, draw]) => [name, new Gen(name, draw)]),
);

/** Amplify gives a field that has one of these another type. */
const RETYPING_DIRECTIVES = ['hasMany', 'manyToMany', 'connection'];

const PASS_THE_BUILD =
  'Pass the schema that Amplify generates: build/schema.graphql after `amplify api gql-compile`, ' +
  "or the deployed API's introspection result.";

/**
 * The SDL without Amplify's settings. Amplify generates the root fields of a `@model`, so they are not here to be
 * tested: that is an error if nothing else can be, and a warning otherwise.
 */
export function withoutAmplify(document: DocumentNode): DocumentNode {
  const used = new Set<string>();
  visit(document, { Directive: ({ name }) => void used.add(name.value) });
  const names = document.definitions.map((node) => ('name' in node ? node.name?.value : undefined));
  if (used.has('model') && !names.includes('model')) {
    const problem = "has Amplify's @model, whose queries and mutations it does not hold";
    if (!names.includes('Query') || RETYPING_DIRECTIVES.some((name) => used.has(name))) {
      throw new Error(`the schema ${problem}. ${PASS_THE_BUILD}`);
    }
    process.emitWarning(`The GraphQL schema ${problem}, so they are not tested. ${PASS_THE_BUILD}`, 'tensorcheck');
  }
  const isSettings = (node: DocumentNode['definitions'][number]) =>
    node.kind === Kind.INPUT_OBJECT_TYPE_DEFINITION && node.name.value === 'AMPLIFY';
  return { ...document, definitions: document.definitions.filter((node) => !isSettings(node)) };
}
