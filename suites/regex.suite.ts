import assert from 'node:assert/strict';
import { buildSchema, graphql, type GraphQLScalarType, valueFromASTUntyped } from 'graphql';
import { Falsified, given, type HostTensor, type Settings, tensors } from 'tensorcheck';
import { requests } from 'tensorcheck/graphql';
import { fromRegex, nearMisses } from 'tensorcheck/regex';

/** A layer's name, such as `block2/conv`: no part starts with a digit, and the whole has at most 24 characters. */
const LAYER_NAME = /^(?=.{1,24}$)(?!\d)\w+(\/(?!\d)\w+)*$/;

/** The validator under test, written without the pattern. */
function parseLayerName(value: unknown): string {
  const isPart = (part: string) => part !== '' && !/\W/.test(part) && !'0123456789'.includes(part[0]!);
  if (typeof value === 'string' && value.length <= 24 && value.split('/').every(isPart)) return value;
  throw new TypeError('not a layer name');
}

const schema = buildSchema(`
  scalar LayerName
  type Layer { name: LayerName!, depth: Int! }
  type Query { layer(name: LayerName!): Layer!, version: Int! }
`);

Object.assign(schema.getType('LayerName') as GraphQLScalarType, {
  // graphql 16 calls the first two, and graphql 17 the others.
  parseValue: parseLayerName,
  parseLiteral: (node: Parameters<typeof valueFromASTUntyped>[0]) => parseLayerName(valueFromASTUntyped(node)),
  coerceInputValue: parseLayerName,
  coerceInputLiteral: (node: Parameters<typeof valueFromASTUntyped>[0]) => parseLayerName(valueFromASTUntyped(node)),
});

const rootValue = { version: 1, layer: ({ name }: { name: string }) => ({ name, depth: name.split('/').length }) };

const run = (source: string, variableValues: Record<string, unknown>) =>
  graphql({ schema, rootValue, source, variableValues });

const layerRequests = requests(schema, { customScalars: { LayerName: fromRegex(LAYER_NAME) } });

describe('A GraphQL scalar that is defined by a pattern', () => {
  it(
    'is accepted wherever a request has it',
    given({ request: layerRequests }, async ({ request }) => {
      assert.equal((await run(request.query, request.variables)).errors, undefined);
    }),
  );

  it(
    'is refused when it is one character off',
    given({ name: nearMisses(LAYER_NAME) }, async ({ name }) => {
      const { errors = [] } = await run('query ($name: LayerName!) { layer(name: $name) { depth } }', { name });
      assert.match(String(errors[0]), /not a layer name/);
    }),
  );

  it('shrinks a string, a request and a tensor together, and replays them from one token', async () => {
    const failureWith = async (settings: Pick<Settings<unknown>, 'runs' | 'seed' | 'replay'>) => {
      const check = given(
        { name: fromRegex(LAYER_NAME), request: layerRequests, weights: tensors({ dtype: 'int32', shape: [3] }) },
        // The planted fault needs something of each: a nested name, one field, and a negative weight.
        ({ name, request, weights }) =>
          !(name.includes('/') && request.query.includes('depth') && weights.data.some((weight) => weight < 0)),
        { ...settings, database: false },
      );
      const outcome = await check().catch((error: unknown) => error);
      assert.ok(outcome instanceof Falsified, 'the fault was not found');
      const { name, request, weights } = outcome.counterexample as {
        name: string;
        request: { query: string };
        weights: HostTensor<'int32'>;
      };
      return { replay: outcome.replay, inputs: { name, query: request.query, weights: [...weights.data].sort() } };
    };
    const { inputs, replay } = await failureWith({ runs: 500, seed: 1 });
    assert.deepEqual(inputs, { name: 'a/a', query: '{ layer(name: "a") { depth } }', weights: [-1, 0, 0] });
    assert.deepEqual((await failureWith({ replay })).inputs, inputs);
  });
});
