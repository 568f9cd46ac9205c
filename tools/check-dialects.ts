// Has the real engines of Python, PCRE, Java and .NET judge what the option `dialect` makes of their patterns.
// Usage: check-dialects.ts [dialect...], with TENSORCHECK_SEED, and PATTERNS for the number of random ones.
import { Random } from '../src/core/random.js';
import { sample } from '../src/index.js';
import { convert, type ForeignDialect } from '../src/regex/dialects/index.js';
import { fromRegex, nearMisses } from '../src/regex/index.js';
import { ask, libraryPatterns, type Question } from './dialects/engines.js';
import { randomPattern, TEST_CHARACTERS } from './dialects/random-patterns.js';

const seed = Number(process.env.TENSORCHECK_SEED ?? 1);
const RANDOM_PATTERNS = Number(process.env.PATTERNS ?? 300);

/** Reading a pattern costs far less than solving it, so this many times as many are only read. */
const READ_ONLY_FACTOR = 10;

/** Strings, and whether we say that each matches. */
interface Claim extends Question {
  readonly expected: readonly boolean[];
}

/** Undefined if the work ends in one of the refusals that the manual lists. */
function unlessRefused<T>(work: () => T): T | undefined {
  try {
    return work();
  } catch (error) {
    if (
      /^\w+: (the \S+ pattern .* cannot be used|no string|every string|no near miss)/s.test((error as Error).message)
    ) {
      return undefined;
    }
    throw error;
  }
}

/** What the two generators make of a pattern. */
function generated(dialect: ForeignDialect, pattern: string, fullMatch: boolean, count: number): Claim | undefined {
  const draw = (generator: typeof fromRegex) =>
    unlessRefused(() => sample(generator(pattern, { dialect, fullMatch }), { count, seed }));
  const matches = draw(fromRegex);
  if (!matches) return undefined;
  const texts = [...matches, ...(draw(nearMisses) ?? [])];
  return { pattern, fullMatch, texts, expected: texts.map((_, i) => i < matches.length) };
}

/** What the `RegExp` that a pattern is read as says of short random strings. This also finds matches that it lacks. */
function converted(dialect: ForeignDialect, pattern: string, random: Random): Claim | undefined {
  const conversion = unlessRefused(() => convert('check', pattern, dialect));
  if (!conversion) return undefined;
  const isAllowed = (character: string) => !conversion.avoid.has(character.codePointAt(0) ?? 0);
  const stocks = [TEST_CHARACTERS, [...pattern, '\n'], [...'aabA']].map((stock) => stock.filter(isAllowed));
  const texts = Array.from({ length: 60 }, () => {
    const stock = random.pick(stocks);
    return Array.from({ length: random.integer(0, 4) }, () => random.pick(stock)).join('');
  });
  // V8 can start a match inside an astral character, where the specification and the other engines do not.
  const search = new RegExp(`^[^]*?(?:${conversion.regexp.source})`, conversion.regexp.flags);
  return { pattern, fullMatch: false, texts, expected: texts.map((text) => search.test(text)) };
}

/** Prints how the engine judged the claims. It fails if one is wrong, or if under `leastShare` could be judged. */
function judge(dialect: ForeignDialect, title: string, attempts: readonly (Claim | undefined)[], leastShare: number) {
  const claims = attempts.filter((claim) => claim !== undefined);
  const answers = ask(dialect, claims);
  const judged = claims.flatMap((claim, i) => (answers[i] ? [{ ...claim, actual: answers[i] }] : []));
  let wrong = 0;
  for (const { pattern, fullMatch, texts, expected, actual } of judged) {
    const at = expected.findIndex((matches, i) => matches !== actual[i]);
    if (at < 0) continue;
    wrong++;
    console.log(`  WRONG ${JSON.stringify({ pattern, fullMatch, text: texts[at], engineMatches: actual[at] })}`);
  }
  const strings = judged.reduce((sum, { texts }) => sum + texts.length, 0);
  console.log(
    `${dialect}, ${title}: ${wrong} wrong of ${judged.length} patterns (${strings} strings); ` +
      `${attempts.length - claims.length} refused, ${claims.length - judged.length} that the engine refused or did not finish`,
  );
  if (wrong > 0 || judged.length < leastShare * attempts.length) process.exitCode = 1;
}

const library = libraryPatterns();
const named = process.argv.slice(2);
for (const dialect of ['python', 'pcre', 'java', 'dotnet'] as const) {
  if (named.length > 0 && !named.includes(dialect)) continue;
  const random = new Random(seed);
  const patterns = (count: number) => Array.from({ length: count }, () => randomPattern(random, dialect));
  const isPython = dialect === 'python';
  const fromLibrary = library.map((pattern) => generated(dialect, pattern, false, isPython ? 50 : 10));
  judge(dialect, "strings for Python's library", fromLibrary, isPython ? 0.98 : 0.6);
  const fromRandom = patterns(RANDOM_PATTERNS).map((pattern) => generated(dialect, pattern, random.chance(0.5), 10));
  judge(dialect, 'strings for random patterns', fromRandom, 0.4);
  const readings = patterns(READ_ONLY_FACTOR * RANDOM_PATTERNS).map((pattern) => converted(dialect, pattern, random));
  judge(dialect, 'readings of random patterns', readings, 0.4);
}
