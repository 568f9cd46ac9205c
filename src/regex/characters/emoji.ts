// Finds the members of properties of strings, such as `\p{RGI_Emoji}`, for patterns with the flag `v`.
import { memo } from '../../core/memo.js';
import { CharSet } from './char-set.js';
import { propertySet } from './unicode.js';

const EMOJI_STYLE = '\ufe0f';
const JOINER = '\u200d';

const listOf = (set: CharSet) => Array.from(set, (code) => String.fromCodePoint(code));

/** Every way to take one string from each list. */
const product = (...lists: (readonly string[])[]) =>
  lists.reduce((heads, tails) => heads.flatMap((head) => tails.map((tail) => head + tail)));

const joined = (...lists: (readonly string[])[]) => lists.reduce((heads, tails) => product(heads, [JOINER], tails));

/** Those that are drawn as text need a selector to be emoji. */
const styled = (character: string) => (/\p{Emoji_Presentation}/u.test(character) ? character : character + EMOJI_STYLE);

/** The members of a property, among strings of the shapes that emoji have. */
function membersOf(name: string): string[] {
  const member = new RegExp(`^\\p{${name}}$`, 'v');
  const confirmed = (guesses: readonly string[]) => guesses.filter((guess) => member.test(guess));
  const tones = listOf(propertySet('Emoji_Modifier'));
  const toned = (bases: readonly string[]) => [...bases.map(styled), ...product(bases, tones)];
  const singles = listOf(propertySet('Emoji')).map(styled);
  const people = toned(listOf(propertySet('Emoji_Modifier_Base')));
  const letters = listOf(propertySet('Regional_Indicator'));
  const tagged = (region: string) => [...region].map((letter) => String.fromCodePoint(0xe0000 + letter.charCodeAt(0)));
  const adults = toned([...'👨👩🧑']);
  const family = [...'👨👩🧑👦👧🧒'];
  const pairs = confirmed(joined([...'👨👩🧑🏴🏳❤🐕🐈🐻🐦😶😮😵🙂👁🍋🍄⛓'].map(styled), singles));
  const seconds = [...new Set(pairs.flatMap((pair) => pair.split(JOINER).slice(1, 2)))];
  const figures = confirmed([...joined([...singles, ...people], [...'♀♂'].map(styled)), ...joined(adults, seconds)]);
  const bonds = [...[...'❤🤝🐰\u{1faef}'].map(styled), ...joined([styled('❤')], ['💋'])];
  const others = confirmed([
    ...singles,
    ...people,
    ...product(letters, letters),
    ...product([...'#*0123456789'], [`${EMOJI_STYLE}\u20e3`]),
    ...['gbeng', 'gbsct', 'gbwls'].map((region) => `🏴${tagged(region).join('')}\u{e007f}`),
    ...joined([...people, ...figures], [styled('➡')]),
    ...joined(toned(['🫱']), toned(['🫲'])),
    ...joined(adults, bonds, adults),
    ...joined(family, family, family),
    ...joined(family, family, family, family),
  ]);
  return [...new Set([...others, ...pairs, ...figures])];
}

const properties = new Map<string, string[]>();

/** Members of a property of strings, such as `RGI_Emoji`. The engine cannot list them, but it can confirm guesses. */
export function propertyStrings(name: string): string[] {
  return memo(properties, name, () => membersOf(name));
}
