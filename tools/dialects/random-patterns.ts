// Random patterns that are dense in the spellings on which languages differ. All dialects draw from one stock, so each
// also meets the others' spellings, which it must read as its own engine does, or refuse.
import type { Random } from '../../src/core/random.js';
import type { ForeignDialect } from '../../src/regex/dialects/index.js';

const words = (text: TemplateStringsArray) => text.raw.join('').trim().split(/\s+/);

const LETTERS = [...'aabbAkKsiI01_ -é\nΣς😀'];

const ESCAPES = words`\d \D \s \S \w \W \n \r \t \a \v \x41 \xe9 \. \- \] \\ \0 \012 \101`;

const OWN_ESCAPES: Record<ForeignDialect, string[]> = {
  python: words`\u00c9 \U0001F600 \f \7`,
  pcre: words`\e \h \H \V \cA \x{17f} \o{101} \pL \p{Lu} \P{L} \p{^Nd} \p{L&} \p{Greek} \p{Han} \Qa.\E \Q]\E \x9`,
  java: words`
    \e \h \H \V \cA \x{17f} \u00c9 \ud83d\ude00 \0101 \pL \p{Lu} \P{L} \p{IsGreek} \p{InGreek} \p{Alpha} \p{Lower} \P{Upper}
    \p{Punct} \p{Space} \p{IsAlphabetic} \p{javaLowerCase} \p{sc=Han} \Qa.\E \Q]\E`,
  dotnet: words`\e \cA \u00c9 \p{L} \p{Lu} \P{Ll} \p{Nd} \p{P} \p{IsGreek} \P{IsBasicLatin} \<`,
};

const OUTSIDE = words`. . . ^ $ $ \b \B \A \Z \z \G \R \N \K { } ] {,2} \# # (?#c)`;

const IN_CLASS = words`a-c A-Z j-t 0-9 \x00-\x7f à-ÿ Α-ω - ^ & && [ . # \b [:alpha:] [:^digit:] [:upper:] [:space:] [:word:]`;

const COUNTS = words`* + ? * + ? *? +? ?? {2} {0,2} {1,3} {2,} {1,2}? {,2} *+ ++ ?+ {1,2}+`;

const FLAGS: Record<ForeignDialect, string[]> = {
  python: words`i i m s x a ai im`,
  pcre: words`i i m s x xx n U ^ im`,
  java: words`i iu m s x d U iU dm`,
  dotnet: words`i i m s x n im`,
};

/** Characters on which the patterns' parts are likely to be told apart. */
export const TEST_CHARACTERS = [
  ...LETTERS,
  ...'cBZSÉσıİſ\u212a٣\u0301\r\n\t\v\x07\x1b\x1c\x85\xa0\u2028\ufeff.[]&^#{}',
];

export function randomPattern(random: Random, dialect: ForeignDialect): string {
  let groups = 0;
  const closed: number[] = [];
  // With few characters and many groups, backreferences and the order of backtracking decide the result.
  const isStructural = random.chance(0.3);
  const some = (most: number, make: () => string) => Array.from({ length: random.integer(1, most) }, make);
  const escape = () => {
    const stock = random.chance(0.05) ? Object.values(OWN_ESCAPES).flat() : OWN_ESCAPES[dialect];
    return random.pick(random.chance(0.35) ? stock : ESCAPES);
  };

  function characterClass(depth: number): string {
    const member = () => random.pick([random.pick(LETTERS), escape(), random.pick(IN_CLASS)]);
    const nests = depth > 0 && random.chance(dialect === 'java' || dialect === 'dotnet' ? 0.35 : 0.03);
    const inner = nests ? random.pick(['', '&&', '-']) + characterClass(depth - 1) : '';
    const last = nests && random.chance(0.2) ? member() : '';
    return `[${random.pick(['', '', '^'])}${random.chance(0.05) ? ']' : ''}${some(3, member).join('')}${inner}${last}]`;
  }

  function group(depth: number): string {
    const named = `${dialect === 'python' ? '?P' : '?'}<n${groups + 1}>`;
    const conditional = closed.length > 0 && dialect !== 'java' ? `?(${random.pick(closed)})` : '';
    const flagged = `?${random.pick([...FLAGS[dialect], '-i'])}:`;
    const opening = random.pick(['', '', '', named, '?:', '?:', '?>', '?=', '?!', '?<=', '?<!', flagged, conditional]);
    const number = opening === '' || opening === named ? ++groups : undefined;
    const body = alternatives(opening.startsWith('?<') ? 0 : depth - 1);
    if (number) closed.push(number);
    return `(${opening}${body})`;
  }

  function atom(depth: number): string {
    if (closed.length > 0 && random.chance(isStructural ? 0.4 : 0.2)) {
      const number = random.pick(closed);
      return random.chance(0.9) ? `\\${number}` : dialect === 'python' ? `(?P=n${number})` : `\\k<n${number}>`;
    }
    if (depth > 0 && random.chance(isStructural ? 0.55 : 0.3)) return group(depth);
    if (isStructural) return random.pick([...'aab.']);
    return random.pick([() => random.pick(LETTERS), () => random.pick(LETTERS), escape, () => characterClass(2)])();
  }

  function term(depth: number): string {
    if (random.chance(isStructural ? 0.04 : 0.18)) return random.pick(OUTSIDE);
    if (random.chance(0.02)) return `(?${random.pick(FLAGS[dialect])})`;
    return atom(depth) + (random.chance(0.3) ? random.pick(COUNTS) : '');
  }

  function alternatives(depth: number): string {
    return some(random.chance(0.3) ? 2 : 1, () => some(3, () => term(depth)).join('')).join('|');
  }

  const mode = dialect === 'pcre' && random.chance(0.2) ? '(*UCP)' : '';
  return mode + (random.chance(0.4) ? `(?${random.pick(FLAGS[dialect])})` : '') + alternatives(2);
}
