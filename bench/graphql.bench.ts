// What a request costs to make, against what a server pays to parse and validate it.
import { buildSchema, type GraphQLSchema, parse, validate } from 'graphql';
import { sample } from 'tensorcheck';
import { fromSchema, type GraphQLRequest, invalidRequests, requests } from 'tensorcheck/graphql';
import { LIBRARY } from '../test/graphql/library.js';
import { buildPublic, everyScalar, PUBLIC_SCHEMAS, publicSdl } from '../test/graphql/oracle.js';
import { race, report } from './measure.js';

const COUNT = 300;

function timed<T>(task: () => T): [value: T, ms: number] {
  const start = performance.now();
  return [task(), performance.now() - start];
}

// GitHub's comes first, so that its first request also pays for cold code.
const schemas = new Map<string, GraphQLSchema>();
const starts = [];
for (const name of [...PUBLIC_SCHEMAS, 'small']) {
  const sdl = name === 'small' ? LIBRARY : publicSdl(name);
  if (!sdl) {
    console.log(`${name}: skipped, because the schema is not on this machine.`);
    continue;
  }
  const [schema, buildMs] = timed(() => buildSchema(sdl));
  const [, firstMs] = timed(() =>
    sample(requests(schema, { customScalars: everyScalar(schema) }), { count: 1, seed: 1 }),
  );
  schemas.set(name, buildPublic(sdl));
  starts.push([name, buildMs, firstMs, firstMs / buildMs]);
}
report('The first request (target: within 1,000 ms of buildSchema)', [
  ['schema', 'buildSchema ms', 'then first request ms', 'ratio'],
  ...starts,
]);

const costs = [];
for (const [name, schema] of schemas) {
  for (const make of [fromSchema, requests, invalidRequests]) {
    const generator = make(schema, { customScalars: everyScalar(schema) });
    const draw = () => sample<string | GraphQLRequest>(generator, { count: COUNT, seed: 1 });
    const texts = draw().map((request) => (typeof request === 'string' ? request : request.query));
    const ms = await race({ draw, check: () => texts.map((text) => validate(schema, parse(text))) }, { rounds: 5 });
    costs.push([name, make.name, Math.round((1000 * COUNT) / ms.draw), ms.draw / ms.check]);
  }
}
report('Making a request (target: a ratio below 1)', [
  ['schema', 'generator', 'a second', 'make / (parse + validate)'],
  ...costs,
]);
