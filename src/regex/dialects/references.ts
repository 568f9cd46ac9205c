// Decides which backreferences, atomic groups and repeats JavaScript can match as the other languages do.
//
// It differs from all of them in four ways. A backreference to a group that has not matched succeeds. Each round of a
// repeat forgets the groups in it. An optional round may not be empty. A lookbehind runs from right to left. The first
// can be mended, and a pattern in which one of the others could show is refused.
import type { Cursor } from './cursor.js';
import type { Language } from './language.js';
import { type Capture, childrenOf, hasFixedWidth, mayBeEmpty, type Part, partsOf, type Reference } from './parts.js';

/** The group that a reference reads. */
export interface Target {
  readonly capture: Capture;
  /** False if the reference can be reached when the group has not matched. The group is then never empty. */
  readonly surelyMatched: boolean;
}

/** For each part, those that enclose it, the outermost first. */
type Ancestry = Map<Part, readonly Part[]>;

function ancestryOf(part: Part, above: readonly Part[] = [], ancestry: Ancestry = new Map()): Ancestry {
  ancestry.set(part, above);
  const path = [...above, part];
  for (const child of childrenOf(part)) ancestryOf(child, path, ancestry);
  return ancestry;
}

const isLoop = (part: Part) => part.kind === 'repeat' && part.max > 1;
const isOptional = (part: Part) => part.kind === 'choice' || (part.kind === 'repeat' && part.min === 0);
const isLookbehind = (part: Part) => part.kind === 'look' && part.behind;
const keepsFirstMatch = (part: Part) => part.kind === 'look' || part.kind === 'atomic';
const isAssertion = (part: Part) =>
  part.kind === 'anchor' || keepsFirstMatch(part) || (part.kind === 'reference' && part.asks === 'matched');

/** True if the part has a repeat that may take an empty round, so that its first match depends on the engine. */
const hasEmptyRounds = (part: Part) =>
  partsOf(part).some((inner) => inner.kind === 'repeat' && inner.min < inner.max && mayBeEmpty(inner.body));

/** Why a reference cannot read a group. `shared` encloses them both, and `own` encloses the group alone. */
function obstacle(capture: Capture, shared: readonly Part[], own: readonly Part[]): string | undefined {
  if (own.some((part) => part.kind === 'look' && part.negate)) return 'in a negative lookaround';
  if (shared.some(isLookbehind)) return 'in the same lookbehind';
  if (own.some((part) => part.kind === 'look' && part.behind && (!hasFixedWidth(part.body) || own.some(isLoop)))) {
    return 'in a lookbehind that can match in several ways';
  }
  if (own.filter(isLoop).flatMap(childrenOf).some(mayBeEmpty)) {
    return 'in a repeat that can match nothing';
  }
  if ([capture, ...own.filter(keepsFirstMatch)].some(hasEmptyRounds)) return 'with a repeat that can match nothing';
  const lastOptional = own.findLastIndex(isOptional);
  if (lastOptional < 0) return undefined;
  if ([...shared, ...own.slice(0, lastOptional)].some(isLoop)) return 'that a round of a repeat can skip';
  if (own.some(keepsFirstMatch)) return 'that is optional, and in a lookaround or an atomic group';
  return mayBeEmpty(capture) ? 'that is optional and can also be empty' : undefined;
}

/** For each number and name, the groups that have it. */
function groupsByKey(parts: readonly Part[], language: Language): Map<number | string, Capture[]> {
  const captures = parts.filter((part) => part.kind === 'capture');
  const named = (name: string) => captures.filter((capture) => capture.name === name);
  const names = [...new Set(captures.flatMap(({ name }) => name ?? []))];
  const numbered = language.numbersNamesLast
    ? [...captures.flatMap((capture) => (capture.name === undefined ? [[capture]] : [])), ...names.map(named)]
    : captures.map((capture) => [capture]);
  return new Map<number | string, Capture[]>([
    ...numbered.map((groups, i) => [i + 1, groups] as const),
    ...names.map((name) => [name, named(name)] as const),
  ]);
}

/** Finds the group of each reference, and refuses a pattern whose meaning JavaScript would change. */
export function resolveReferences(whole: Part, cursor: Cursor, language: Language): Map<Reference, Target> {
  const parts = partsOf(whole);
  const ancestry = ancestryOf(whole);
  const above = (part: Part) => ancestry.get(part) ?? [];
  const groups = groupsByKey(parts, language);

  const targetOf = (reference: Reference): Target => {
    const use = reference.asks.startsWith('text') ? 'a backreference to' : 'a conditional on';
    const refuse = (which: string, remedy = 'Write out the cases as alternatives, each with its own group.') =>
      cursor.refuse(`${use} a group ${which}`, remedy, reference.index);
    const [capture, namesake] = groups.get(reference.group) ?? [];
    if (!capture) return refuse('that does not exist', 'Correct its number or name.');
    if (namesake) refuse('that shares its name with another', 'Give each group a name of its own.');
    const shared = above(capture).filter((part) => above(reference).includes(part));
    const isEarlier = parts.indexOf(capture) < parts.indexOf(reference) && !above(reference).includes(capture);
    if (!isEarlier || shared.at(-1)?.kind !== 'sequence') refuse('that does not come before it');
    const own = above(capture).slice(shared.length);
    const reason = obstacle(capture, shared, own);
    return reason ? refuse(reason) : { capture, surelyMatched: !own.some(isOptional) };
  };

  for (const part of parts) {
    if (part.kind === 'atomic' && above(part).some(isLookbehind)) {
      cursor.refuse('an atomic group in a lookbehind', 'Use (?:…).', part.index);
    }
    if (part.kind === 'atomic' && hasEmptyRounds(part)) {
      const construct = 'an atomic group or possessive quantifier around a repeat that can match nothing';
      cursor.refuse(construct, 'Make each round match a character.', part.index);
    }
    if (part.kind === 'repeat' && part.min > 1 && mayBeEmpty(part.body) && !hasFixedWidth(part.body)) {
      // Some engines leave the repeat after an empty round, even short of its count.
      if (partsOf(part).some(isAssertion))
        cursor.refuse('a count on a group that can match an assertion alone', 'Write it out.', part.index);
    }
  }
  return new Map(parts.filter((part) => part.kind === 'reference').map((part) => [part, targetOf(part)]));
}
