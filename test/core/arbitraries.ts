// One or more of each family of fast-check's arbitraries, for tests that must hold of them all.
import * as fc from 'fast-check';

const { tree, rose } = fc.letrec((tie) => ({
  tree: fc.oneof({ maxDepth: 3, withCrossShrink: true }, fc.nat(), fc.tuple(tie('tree'), tie('tree'))),
  rose: fc.record({ label: fc.nat(9), below: fc.option(fc.array(tie('rose'), { maxLength: 2 }), { maxDepth: 2 }) }),
}));

const memoTree = fc.memo((depth) => (depth <= 1 ? fc.nat() : fc.oneof(fc.nat(), fc.tuple(memoTree(), memoTree()))));

export const ARBITRARIES = {
  integer: fc.integer({ min: -500, max: -3 }),
  safeInteger: fc.maxSafeInteger(),
  bigInt: fc.bigInt(),
  double: fc.double(),
  fraction: fc.float({ min: -9, max: 9, noInteger: true }),
  date: fc.date(),
  constants: fc.constantFrom('a', null, 3),
  string: fc.string(),
  graphemes: fc.string({ unit: 'grapheme', minLength: 2 }),
  units: fc.string({ unit: fc.constantFrom('_', 'a', 'proto', 'k', 'e', 'y') }),
  matching: fc.stringMatching(/^[a-f]{2,4}(-\d+)*$/),
  mixedCase: fc.mixedCase(fc.string()),
  base64: fc.base64String(),
  lorem: fc.lorem(),
  uuid: fc.uuid(),
  ipV6: fc.ipV6(),
  email: fc.emailAddress(),
  url: fc.webUrl(),
  array: fc.array(fc.boolean(), { minLength: 2, maxLength: 6 }),
  unique: fc.uniqueArray(fc.tuple(fc.nat(5), fc.nat()), { minLength: 2, selector: ([key]) => key }),
  sparse: fc.sparseArray(fc.nat()),
  typed: fc.int16Array(),
  subarray: fc.subarray([5, 4, 3, 2, 1], { minLength: 1 }),
  shuffled: fc.shuffledSubarray([...'abcde']),
  record: fc.record({ a: fc.nat(), b: fc.string() }, { requiredKeys: ['a'] }),
  dictionary: fc.dictionary(fc.string(), fc.nat()),
  json: fc.jsonValue({ maxDepth: 2 }),
  anything: fc.anything({ maxDepth: 1, withMap: true, withSet: true, withBigInt: true, withDate: true }),
  weighted: fc.oneof({ arbitrary: fc.string(), weight: 0 }, { arbitrary: fc.nat(), weight: 3 }, fc.boolean()),
  tree,
  rose,
  memo: memoTree(3),
  chain: fc.nat(5).chain((n) => fc.array(fc.nat(n), { minLength: n, maxLength: n })),
  filter: fc.array(fc.nat(99).filter((n) => n % 3 === 1)).filter((list) => list.length !== 1),
  sorted: fc.array(fc.nat()).map((list) => list.reverse()),
  clones: fc.array(fc.noBias(fc.clone(fc.nat(), 2))),
};
