import { Random } from '../../src/core/random.js';

// So few names make fields of different types collide all the time. Some are traps for aliases and for plain objects.
const NAMES = ['a', 'b', 'c', 'id', 'a2', 'aAlias', 'on', 'query', 'unknown', 'valueOf', 'constructor'];
const LEAVES = ['Int', 'Float', 'String', 'Boolean', 'ID', 'Colour', 'Date', 'Opaque'];
const DEFAULTS: Record<string, string> = { Int: '1', String: '"x"', Boolean: 'true', Colour: 'RED' };
const LOCATIONS =
  'QUERY MUTATION SUBSCRIPTION FIELD FRAGMENT_DEFINITION FRAGMENT_SPREAD INLINE_FRAGMENT VARIABLE_DEFINITION';

/** The SDL of a small, valid and awkward schema. `Date` and `Opaque` are its custom scalars. */
export function randomSchema(seed: number): string {
  const random = new Random(seed);
  const some = <T>(items: readonly T[], chance: number) => items.filter(() => random.chance(chance));
  const atLeastOne = <T>(items: readonly T[], chance: number) => [
    ...new Set([random.pick(items), ...some(items, chance)]),
  ];
  const numbered = (prefix: string, most: number) =>
    Array.from({ length: random.integer(1, most) }, (_, i) => prefix + i);
  const [inputs, interfaces, objects, unions] = [
    numbered('In', 4),
    numbered('Face', 3),
    numbered('Thing', 5),
    numbered('Any', 2),
  ];

  const wrap = (type: string): string => {
    const inner = random.chance(0.25) ? `[${wrap(type)}]` : type;
    return random.chance(0.4) ? `${inner}!` : inner;
  };
  const slot = (name: string, owner = inputs.length, oneOf = false) => {
    const base = random.pick(random.chance(0.35) ? inputs : LEAVES);
    const type = wrap(base);
    // A cycle of required input objects is not valid.
    if (oneOf || (inputs.indexOf(base) >= owner && !type.startsWith('['))) return `${name}: ${type.replace(/!$/, '')}`;
    return `${name}: ${type}${base in DEFAULTS && !type.startsWith('[') && random.chance(0.3) ? ` = ${DEFAULTS[base]}` : ''}`;
  };
  const args = () =>
    random.chance(0.5)
      ? ''
      : `(${atLeastOne(NAMES, 0.15)
          .map((name) => slot(name))
          .join(', ')})`;
  const output = () => wrap(random.pick(random.chance(0.5) ? LEAVES : [...interfaces, ...objects, ...unions, 'Root']));
  const field = (name: string) => `${name}${args()}: ${output()}`;
  const fields = () => atLeastOne(NAMES, 0.3).map((name) => field(name) + (random.chance(0.1) ? ' @deprecated' : ''));

  // Each interface implements all before it or none, and its own field's name is found nowhere else.
  const faces = interfaces.map((name, i) => ({ name, field: field(`face${i}`), all: i > 0 && random.chance(0.5) }));
  const withParents = (chosen: typeof faces) =>
    faces.filter((face, i) => chosen.includes(face) || chosen.some((other) => other.all && faces.indexOf(other) > i));
  const composite = (head: string, implemented: typeof faces, own: string[]) => {
    const clause = implemented.length > 0 ? ` implements ${implemented.map(({ name }) => name).join(' & ')}` : '';
    // An implementation may promise more than its interface does.
    const stricter = (text: string) =>
      head.startsWith('type') && random.chance(0.4) ? text.replace(/!?$/, '!') : text;
    return `${head}${clause} { ${[...implemented.map((face) => stricter(face.field)), ...own].join(' ')} }`;
  };

  const roots = ['query: Root', ...some(['mutation: Change', 'subscription: Feed'], 0.6)];
  return [
    `schema { ${roots.join(' ')} } scalar Date scalar Opaque enum Colour { RED GREEN red unknown }`,
    `directive @tag${args()} ${random.pick(['', 'repeatable '])}on ${atLeastOne(LOCATIONS.split(' '), 0.6).join(' | ')}`,
    ...inputs.map((name, i) => {
      const oneOf = random.chance(0.3);
      const slots = atLeastOne(NAMES, 0.25).map((slotName) => slot(slotName, i, oneOf));
      return `input ${name} ${oneOf ? '@oneOf ' : ''}{ ${slots.join(' ')} ${oneOf ? 'last: Int' : ''} }`;
    }),
    ...faces.map((face, i) => composite(`interface ${face.name}`, face.all ? faces.slice(0, i) : [], [face.field])),
    ...objects.map((name) => composite(`type ${name}`, withParents(some(faces, 0.4)), fields())),
    ...unions.map((name) => `union ${name} = ${atLeastOne(objects, 0.6).join(' | ')}`),
    composite('type Root', withParents(some(faces, 0.1)), [...fields(), `any: ${random.pick(unions)}`]),
    ...['Change', 'Feed'].map((name) => composite(`type ${name}`, [], [...fields(), `thing: ${random.pick(objects)}`])),
  ].join('\n');
}
