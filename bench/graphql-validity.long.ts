// Long runs that count valid requests, rightly refused invalid ones, valid steps of shrinking, and the fields reached.
import { buildSchema, type GraphQLSchema } from 'graphql';
import { Falsified, given, sample } from 'tensorcheck';
import {
  fieldCoverage,
  fromSchema,
  invalidRequests,
  requests,
  type RequestOptions,
  scalars,
} from 'tensorcheck/graphql';
import { fieldNames } from '../test/graphql/inspect.js';
import {
  buildPublic,
  complaints,
  everyScalar,
  isRefusedAsStated,
  PUBLIC_SCHEMAS,
  publicSdl,
} from '../test/graphql/oracle.js';
import { randomSchema } from '../test/graphql/random-schema.js';
import { report } from './measure.js';

const COUNT = 5000;
const RANDOM_SCHEMAS = 250;
const CHECKS = ['fromSchema valid', 'requests valid', 'shrink steps valid', 'invalid refused as stated'] as const;

type Verdicts = Record<(typeof CHECKS)[number], boolean[]>;

/** Whether each request is valid, on the way from a large request down to a least one with four fields. */
async function shrinkSteps(schema: GraphQLSchema, options: RequestOptions, seed: number): Promise<boolean[]> {
  const verdicts: boolean[] = [];
  const check = given(
    { request: requests(schema, options) },
    ({ request }) => {
      verdicts.push(complaints(schema, request).length === 0);
      return fieldNames(request).length < 4;
    },
    { seed, database: false },
  );
  await check().catch((error: unknown) => {
    if (!(error instanceof Falsified && error.counterexample)) throw error;
  });
  return verdicts;
}

async function judge(
  schema: GraphQLSchema,
  options: RequestOptions,
  count: number,
  seeds: number[],
): Promise<Verdicts> {
  const plan = { count, seed: seeds[0] };
  const steps: boolean[] = [];
  for (const seed of seeds) steps.push(...(await shrinkSteps(schema, options, seed)));
  return {
    'fromSchema valid': sample(fromSchema(schema, options), plan).map(
      (query) => complaints(schema, query).length === 0,
    ),
    'requests valid': sample(requests(schema, options), plan).map(
      (request) => complaints(schema, request).length === 0,
    ),
    'shrink steps valid': steps,
    'invalid refused as stated': sample(invalidRequests(schema, options), plan).map((request) =>
      isRefusedAsStated(schema, request),
    ),
  };
}

function tally(name: string, runs: Verdicts[]): string[] {
  const cells = CHECKS.map((check) => runs.flatMap((run) => run[check]));
  if (cells.flat().includes(false)) process.exitCode = 1;
  return [name, ...cells.map((verdicts) => `${verdicts.filter(Boolean).length} / ${verdicts.length}`)];
}

function reach(schema: GraphQLSchema, options: RequestOptions, seed: number): string[] {
  const coverage = fieldCoverage(schema, options);
  for (const request of sample(requests(schema, options), { count: COUNT, seed })) coverage.add(request);
  const { reached, unreached, leftOut } = coverage.report();
  const all = [...reached, ...unreached, ...leftOut.map(({ field }) => field)];
  const roots = [schema.getQueryType(), schema.getMutationType(), schema.getSubscriptionType()].map(String);
  const atRoots = (fields: string[]) => fields.filter((field) => roots.includes(field.split('.')[0]!)).length;
  const percent = ((100 * reached.length) / all.length).toFixed(1);
  return [`${atRoots(reached)} / ${atRoots(all)}`, `${reached.length} / ${all.length}`, `${percent}%`];
}

const validity = [];
const reaches = [];
for (const name of PUBLIC_SCHEMAS) {
  const sdl = publicSdl(name);
  if (!sdl) {
    console.log(`${name}: skipped, because the schema is not on this machine.`);
    continue;
  }
  const schema = buildPublic(sdl);
  const options = { customScalars: everyScalar(schema) };
  validity.push(
    tally(name, [
      await judge(
        schema,
        options,
        COUNT,
        Array.from({ length: 20 }, (_, i) => i + 1),
      ),
    ]),
  );
  for (const seed of [1, 2, 3]) reaches.push([name, seed, ...reach(schema, options, seed)]);
}

const random = [];
for (let seed = 1; seed <= RANDOM_SCHEMAS; seed++) {
  const options = { customScalars: scalars, allowNull: seed % 3 > 0 };
  random.push(await judge(buildSchema(randomSchema(seed)), options, COUNT / RANDOM_SCHEMAS, [seed]));
}
validity.push(tally(`${RANDOM_SCHEMAS} random`, random));

report('Validity (target: all)', [['schema', ...CHECKS], ...validity]);
report(`Fields reached by ${COUNT} requests (target: every root field, and 80%)`, [
  ['schema', 'seed', 'root fields', 'fields', 'share'],
  ...reaches,
]);
