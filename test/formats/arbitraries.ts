// The inputs whose failures are in fixtures/ under 'arbitraries' and 'late'. Neither these nor the fixtures may change.
import * as fc from 'fast-check';
import * as tc from 'tensorcheck';

const { tree } = fc.letrec((tie) => ({
  tree: fc.oneof({ maxDepth: 3 }, fc.nat(), fc.tuple(tie('tree'), tie('tree'))),
}));

/** fast-check's own arbitraries. Version 1 stores each as a seed and a path, and version 2 by its parts. */
export const FOREIGN = {
  list: fc.array(fc.integer(), { minLength: 1 }),
  text: fc.string(),
  double: fc.double(),
  big: fc.bigInt(),
  record: fc.record(
    { on: fc.boolean(), name: fc.option(fc.constantFrom('a', 'bb', 'ccc')) },
    { noNullPrototype: true },
  ),
  tree,
  chain: fc.integer({ min: 1, max: 5 }).chain((n) => fc.array(fc.nat(), { minLength: n, maxLength: n })),
  filter: fc.nat().filter((n) => n % 3 === 1),
  unique: fc.uniqueArray(fc.nat(999)),
  shuffled: fc.shuffledSubarray([1, 2, 3, 4, 5]),
  sealed: fc.tuple(fc.clone(fc.nat(), 2), fc.noBias(fc.clone(fc.nat(), 2))),
  ours: fc.tuple(tc.tensors({ shape: [2] }), fc.nat()),
};

/** Values that draw while the test runs, which only version 2 stores. */
export const LATE = {
  gen: fc.gen(),
  scheduler: fc.scheduler(),
  commands: fc.commands([fc.nat(99).map((n) => ({ check: () => true, run() {}, toString: () => `add ${n}` }))]),
};

/** What a test sees of those. */
export async function useLate({ gen, scheduler, commands }) {
  const order = [];
  for (const task of [1, 2, 3, 4]) void scheduler.schedule(Promise.resolve()).then(() => order.push(task));
  await (scheduler.waitIdle ?? scheduler.waitAll).call(scheduler);
  return { drawn: [gen(fc.nat), gen(fc.string)], order, commands: [...commands].map(String) };
}
