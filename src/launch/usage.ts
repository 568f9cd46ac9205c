// What an entry point does with its resources, as far as its text tells. Every answer errs toward "it may".
import type { EntryPoint, Expression, Local } from '../wgsl/ir.js';
import { contains, isFloat, type StructType, type Type } from '../wgsl/types.js';
import { expressionsIn, operandsOf, statementsIn } from '../wgsl/walk.js';

/** Names a member of a struct type, whichever variable it is in. */
export const memberKey = (struct: StructType, member: string) => `${struct.name}.${member}`;

export interface Threshold {
  readonly value: number;
  readonly isFloat: boolean;
}

export interface Usage {
  /** The names of the variables that it writes. */
  readonly written: ReadonlySet<string>;
  /** The names of the variables whose length it asks for. */
  readonly measured: ReadonlySet<string>;
  /** The names of the textures that it reads through a sampler. */
  readonly sampled: ReadonlySet<string>;
  /** The members that it names, as `memberKey` gives them. */
  readonly namedMembers: ReadonlySet<string>;
  /** Those, and the members of the structs that it stores whole. */
  readonly usedMembers: ReadonlySet<string>;
  readonly writtenMembers: ReadonlySet<string>;
  /** Those that it gives any value but a constant, or a copy of a member of the same name. */
  readonly computedMembers: ReadonlySet<string>;
  /** WGSL has no float atomics, so a float sum is kept as bits in an integer one, and updated by compare-exchange. */
  readonly addsFloatsAtomically: boolean;
  readonly hasFloats: boolean;
  /** The whole numbers in its code, with the counts of its arrays. */
  readonly integers: readonly number[];
  /** Those that have a name, as a tile's size usually has. */
  readonly namedIntegers: readonly number[];
  /** The constants that it compares values with, or that a float variable starts as, unrounded. */
  readonly thresholds: readonly Threshold[];
}

const COMPARISONS = ['<', '<=', '>', '>=', '==', '!=', 'min', 'max', 'clamp', 'step', 'smoothstep'];
const SAMPLING = /^texture(Sample|Gather)/;
const WRITING = /^(textureStore|atomic(?!Load))/;
const NAME = /^[\p{XID_Start}_]\p{XID_Continue}*$/u;

const pointee = (type: Type) => (type.kind === 'pointer' ? type.target : type);

function keyOf(expression: Expression): string[] {
  if (expression.kind !== 'member') return [];
  const struct = pointee(expression.base.type);
  if (struct.kind !== 'struct') return [];
  return struct.members.slice(expression.member, expression.member + 1).map(({ name }) => memberKey(struct, name));
}

const nameIn = (key: string) => key.slice(key.indexOf('.') + 1);

function membersIn(type: Type): string[] {
  if (type.kind === 'array') return membersIn(type.element);
  if (type.kind !== 'struct') return [];
  return type.members.flatMap((member) => [memberKey(type, member.name), ...membersIn(member.type)]);
}

const countsIn = (type: Type): number[] => (type.kind === 'array' ? [type.count ?? 0, ...countsIn(type.element)] : []);

function numbersOf(expression: Expression | undefined): number[] {
  if (expression?.kind === 'swizzle') return numbersOf(expression.base);
  // A table of constants is data, and no threshold.
  return expression?.kind === 'constant' && expression.type.kind !== 'array' ? expression.unrounded.map(Number) : [];
}

export function usageOf({ functions, variables, source }: EntryPoint): Usage {
  const statements = functions.flatMap(({ body }) => statementsIn(body));
  const expressions = functions.flatMap(({ body }) => expressionsIn(body));

  // A `let` or a parameter may stand for a pointer or a texture. These are all that each may stand for.
  const meanings = new Map<Local, Expression[]>();
  const addMeaning = (local: Local, values: Expression[]) =>
    meanings.set(local, [...(meanings.get(local) ?? []), ...values]);
  for (const statement of statements) if (statement.kind === 'let') addMeaning(statement.local, [statement.value]);
  for (const call of expressions) {
    if (call.kind === 'call')
      call.callee.parameters.forEach((local, i) => addMeaning(local, call.args.slice(i, i + 1)));
  }

  /** Some pointers or textures, and all the expressions that they are made from, back to their variables. */
  const traced = (starts: readonly Expression[]) => {
    const found = new Set(starts);
    for (const step of found) {
      const before = step.kind === 'local' ? (meanings.get(step.local) ?? []) : operandsOf(step).slice(0, 1);
      for (const earlier of before) found.add(earlier);
    }
    return [...found];
  };
  const namesBehind = (starts: readonly Expression[]) =>
    new Set(traced(starts).flatMap((step) => (step.kind === 'variable' ? [step.variable.name] : [])));
  const subjectsOf = (name: RegExp) =>
    expressions
      .flatMap((call) => (call.kind === 'intrinsic' && name.test(call.name) ? call.args : []))
      .filter(({ type }) => type.kind === 'pointer' || type.kind === 'texture');
  const operations = (names: readonly string[]) =>
    expressions.filter((each) => each.kind === 'operation' && names.includes(each.name));
  const isFloating = ({ type }: Expression) => contains(type, (part) => 'scalar' in part && isFloat(part.scalar));

  /** Whether a value for a member only fills its space. */
  const isFiller = (value: Expression, name: string): boolean => {
    const sources = new Set([value]);
    for (const source of sources) {
      if (source.kind === 'load') sources.add(source.pointer);
      else if (source.kind === 'local' && meanings.has(source.local))
        for (const meaning of meanings.get(source.local) ?? []) sources.add(meaning);
      else if (source.kind !== 'constant' && !keyOf(source).map(nameIn).includes(name)) return false;
    }
    return true;
  };

  const stores = statements.filter((statement) => statement.kind === 'store');
  const assigned = stores.flatMap(({ pointer, value }) =>
    traced([pointer])
      .flatMap(keyOf)
      .filter((key) => !isFiller(value, nameIn(key))),
  );
  const constructed = expressions.flatMap((each) => {
    const { type } = each;
    if (each.kind !== 'construct' || type.kind !== 'struct') return [];
    const isComputed = (name: string, i: number) => each.args.slice(i, i + 1).some((arg) => !isFiller(arg, name));
    return type.members.flatMap(({ name }, i) => (isComputed(name, i) ? [memberKey(type, name)] : []));
  });
  const named = expressions.flatMap(keyOf);
  const targets = [...stores.map(({ pointer }) => pointer), ...subjectsOf(WRITING)].filter(
    ({ type }) => type.kind !== 'pointer' || type.space === 'storage' || type.space === 'handle',
  );
  const copied = targets.flatMap(({ type }) => membersIn(pointee(type)));
  const locals = statements.filter((statement) => statement.kind === 'var');
  const integers = expressions.filter((each) => each.kind === 'constant' && !isFloating(each));
  const counts = [...variables, ...locals.map(({ variable }) => variable)].flatMap(({ type }) => countsIn(type));
  const sentinels = locals.flatMap(({ value }) => (value && isFloating(value) ? [value] : []));
  const thresholds = [...operations(COMPARISONS).flatMap(operandsOf), ...sentinels];
  return {
    written: namesBehind(targets),
    measured: namesBehind(subjectsOf(/Length$/)),
    sampled: namesBehind(subjectsOf(SAMPLING)),
    namedMembers: new Set(named),
    usedMembers: new Set([...named, ...copied]),
    writtenMembers: new Set([...traced(targets).flatMap(keyOf), ...copied]),
    computedMembers: new Set([...assigned, ...constructed, ...traced(subjectsOf(WRITING)).flatMap(keyOf)]),
    addsFloatsAtomically: subjectsOf(/^atomicCompareExchange/).length > 0 && operations(['bitcast']).some(isFloating),
    hasFloats: expressions.some(isFloating),
    integers: [...new Set([...integers.flatMap(numbersOf), ...counts])],
    namedIntegers: [...new Set(integers.filter(({ span }) => NAME.test(source.textOf(span))).flatMap(numbersOf))],
    thresholds: thresholds.flatMap((each) => numbersOf(each).map((value) => ({ value, isFloat: isFloating(each) }))),
  };
}
