// Shrinking problems beyond the Shrinking Challenge, at least one for each kind of fast-check arbitrary.
import * as fc from 'fast-check';
import { composite, tensors } from 'tensorcheck';
import { type Problem, problem } from './shrinking-challenge.js';

const sum = (values: readonly number[]) => values.reduce((total, value) => total + value, 0);
const exactly = <T>(item: fc.Arbitrary<T>, n: number) => fc.array(item, { minLength: n, maxLength: n });
const printsAs = (text: string) => (value: unknown) => fc.stringify(value) === text;

type Tree = number | Tree[];
const { tree } = fc.letrec<{ tree: Tree }>((tie) => ({
  tree: fc.oneof({ maxDepth: 4 }, fc.nat(), fc.array(tie('tree'), { maxLength: 3 })),
}));
const depthOf = (node: Tree): number => (Array.isArray(node) ? 1 + Math.max(0, ...node.map(depthOf)) : 0);

type Links = { next: Links; value: number } | null;
const { links } = fc.letrec<{ links: Links }>((tie) => ({
  links: fc.oneof({ depthSize: 'max' }, fc.record({ next: tie('links'), value: fc.nat(99) }), fc.constant(null)),
}));
const valuesOf = (list: Links): number[] => (list ? [list.value, ...valuesOf(list.next)] : []);

/** A stack that loses a value over 50 when it is the third. */
type StackCommand = fc.Command<number[], number[]>;
const push = (value: number): StackCommand => ({
  check: () => true,
  run(model, real) {
    model.push(value);
    real.push(real.length === 2 && value > 50 ? 0 : value);
  },
  toString: () => `push ${value}`,
});
const pop: StackCommand = {
  check: (model) => model.length > 0,
  run(model, real) {
    if (model.pop() !== real.pop()) throw new Error('The stack lost a value.');
  },
  toString: () => 'pop',
};

function stackFails(commands: Iterable<StackCommand>): boolean {
  try {
    fc.modelRun(() => ({ model: [], real: [] }), commands);
    return false;
  } catch {
    return true;
  }
}

/** The order in which a scheduler lets five tasks end. */
async function orderUnder(scheduler: fc.Scheduler): Promise<string> {
  let order = '';
  for (const name of 'abcde') void scheduler.schedule(Promise.resolve()).then(() => (order += name));
  await scheduler.waitIdle();
  return order;
}

const drawList = (gen: fc.GeneratorValue) => Array.from({ length: gen(fc.nat, 8) }, () => gen(fc.nat, 1000));

/** A user's own arbitrary, with no shrinker. */
class Points extends fc.Arbitrary<[number, number]> {
  generate = (random: fc.Random) => new fc.Value<[number, number]>([random.nextInt(0, 999), random.nextInt(0, 999)], 0);
  canShrinkWithoutContext = (value: unknown): value is [number, number] => Array.isArray(value);
  shrink = () => fc.constant<[number, number]>([0, 0]).shrink([0, 0], 0);
}

export const OTHERS: readonly Problem[] = [
  problem('a string with two letters', fc.string(), (text) => /a.*b/.test(text), 'ab'),
  problem('a string with a repeat', fc.string(), (text) => /([a-z]).*\1/.test(text), 'aa'),
  problem('a dangerous key', fc.string(), (text) => text.includes('proto'), 'proto'),
  problem(
    'a string of graphemes',
    fc.string({ unit: 'binary' }),
    (text) => text.length > [...text].length,
    '\u{10000}',
  ),
  problem('a matching string', fc.stringMatching(/^[a-c]+-\d+$/), (text) => /c.*7/.test(text), 'c-7'),
  problem('a double', fc.double(), (x) => x >= 1.5, 1.5),
  problem('a float in a list', fc.array(fc.float()), (list) => list.some((x) => x <= -3), [-3]),
  problem('NaN', fc.array(fc.double()), (list) => list.some(Number.isNaN), [NaN]),
  problem(
    'a sum of doubles',
    exactly(fc.double({ min: 0, max: 100, noNaN: true }), 3),
    (list) => sum(list) >= 64,
    [0, 0, 64],
  ),
  problem('two bigints', fc.tuple(fc.bigInt(), fc.bigInt()), ([a, b]) => a > b && b > 10n ** 30n, [
    10n ** 30n + 2n,
    10n ** 30n + 1n,
  ]),
  problem('a date', fc.date({ noInvalidDate: true }), (date) => date.getUTCFullYear() >= 2000, new Date('2000-01-01')),
  problem('a remainder', fc.nat(), (n) => n % 7 === 5 && n > 20, 26),
  problem(
    'a sparse filter',
    fc.nat(100_000).filter((n) => n % 37 === 0),
    (n) => n > 1000,
    1036,
  ),
  problem(
    'an ordered pair',
    fc.tuple(fc.nat(1000), fc.nat(1000)).filter(([a, b]) => a < b),
    ([a]) => a >= 100,
    [100, 101],
  ),
  problem('two bits', fc.nat(), (n) => (n & 0x5000) === 0x5000, 0x5000),
  problem(
    'lists in step',
    fc.tuple(fc.array(fc.nat()), fc.array(fc.nat())),
    ([a, b]) => a.length === b.length && a.some((value, i) => value > (b[i] ?? 0)),
    [[1], [0]],
  ),
  problem('a sum over a list', fc.array(fc.nat(100)), (list) => sum(list) >= 250, [50, 100, 100]),
  problem('three in a row', exactly(fc.nat(30), 3), ([a = 0, b, c]) => a > 4 && b === a + 1 && c === a + 2, [5, 6, 7]),
  problem(
    'a record',
    fc.record({ name: fc.string(), age: fc.nat(120), tags: fc.array(fc.string()) }, { requiredKeys: ['name'] }),
    ({ age = 0, tags = [] }) => age >= 18 && tags.length > 1,
    { name: '', age: 18, tags: ['', ''] },
  ),
  problem(
    'records with one id',
    fc.array(fc.record({ id: fc.nat(50), on: fc.boolean() })),
    (rows) => rows.some((a) => rows.some((b) => a.id === b.id && a.id > 2 && a.on && !b.on)),
    [
      { id: 3, on: false },
      { id: 3, on: true },
    ],
  ),
  problem('a dictionary', fc.dictionary(fc.string(), fc.nat()), (map) => Object.keys(map).length > 1, {
    '': 0,
    ' ': 0,
  }),
  problem('a later branch', fc.array(fc.oneof(fc.nat(), fc.string(), fc.boolean())), (list) => list.length > 1, [0, 0]),
  problem('JSON', fc.jsonValue(), (value) => Array.isArray(value) && value.some(Array.isArray), [[]]),
  problem('a deep tree', tree, (node) => depthOf(node) >= 3, [[[]]]),
  problem(
    'a list that recurs first',
    links,
    (list) => sum(valuesOf(list)) > 120,
    (list: Links) => String(valuesOf(list)) === '99,22',
  ),
  problem('a unique list', fc.uniqueArray(fc.nat(), { minLength: 3 }), (list) => list.length > 4, [0, 1, 2, 3, 4]),
  problem('a shuffle', fc.shuffledSubarray([...'abcdef']), (list) => list.length > 2 && list.includes('e'), [...'abe']),
  problem(
    'a square',
    fc.integer({ min: 1, max: 8 }).chain((n) => exactly(exactly(fc.nat(99), n), n)),
    (rows) => rows.flat().some((cell) => cell > 95),
    [[96]],
  ),
  problem(
    'a list and an index',
    fc.array(fc.nat(), { minLength: 1 }).chain((list) => fc.tuple(fc.constant(list), fc.nat(list.length - 1))),
    ([list, index]) => (list[index] ?? 0) > 1000,
    [[1001], 0],
  ),
  problem(
    'a counted composite',
    composite((draw) => draw(exactly(fc.nat(1000), draw(fc.integer({ min: 1, max: 100 }))))),
    (list) => list.some((value) => value >= 900),
    [900],
  ),
  problem(
    'two equal draws',
    composite((draw) => [draw(fc.nat(100)), draw(fc.nat(100))]),
    ([a = 0, b]) => a === b && a >= 10,
    [10, 10],
  ),
  problem(
    'two cells that differ by 1',
    tensors({ dtype: 'int32', shape: [2] }),
    ({ data: [a = 0, b = 0] }) => a >= 10 && b - a === 1,
    ({ data }) => String(data) === '10,11',
  ),
  problem(
    'a tensor in a record',
    fc.record({ x: tensors(), n: fc.nat() }),
    ({ x, n }) => n > 5 && x.data.some((value) => value > 2),
    ({ x, n }) => n === 6 && String(x.data) === '3',
  ),
  problem(
    'commands',
    fc.commands([fc.nat(99).map(push), fc.constant(pop)]),
    stackFails,
    (commands) => String([...commands]) === 'push 0,push 0,push 51,pop',
  ),
  problem(
    'gen',
    fc.gen(),
    (gen) => drawList(gen).some((n) => n > 900),
    (gen: fc.GeneratorValue) => String(gen.values()) === '1,901',
  ),
  problem(
    'a scheduler',
    fc.scheduler(),
    async (scheduler) => /^.d/.test(await orderUnder(scheduler)),
    (scheduler) =>
      String(scheduler)
        .match(/task\$\{\d/g)
        ?.map((task) => task.at(-1))
        .join('') === '14235',
  ),
  problem(
    'a function',
    fc.func(fc.nat()),
    (f) => f(1) > 10,
    (f: (n: number) => number) => f(1) === 11 && f(2) === 11,
  ),
  problem('an arbitrary with no shrinker', new Points(), ([x, y]) => x > 100 && y > x, [101, 102]),
  problem(
    'a sealed part',
    fc.tuple(fc.clone(fc.nat(), 2), fc.nat()),
    ([[a], b]) => a > 9 && b > 4,
    printsAs('[[10,10],5]'),
  ),
];
