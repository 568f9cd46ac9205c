import { CharSet } from './char-set.js';
import { memo } from './memo.js';
import { propertySet } from './unicode.js';

const EMOJI_STYLE = '\ufe0f';
const JOINER = '\u200d';

const listOf = (set: CharSet) => Array.from(set, (code) => String.fromCodePoint(code));

/** Every way to take one string from each list. */
const product = (...lists: (readonly string[])[]) =>
  lists.reduce((heads, tails) => heads.flatMap((head) => tails.map((tail) => head + tail)));

/** Strings of the shapes that emoji have. Of those with joiners, only sequences of two parts are among them. */
function candidates(): string[] {
  const singles = listOf(propertySet('Emoji'));
  const styled = product(singles, ['', EMOJI_STYLE]);
  const tones = listOf(propertySet('Emoji_Modifier'));
  const people = product(listOf(propertySet('Emoji_Modifier_Base')), ['', EMOJI_STYLE, ...tones]);
  const letters = listOf(propertySet('Regional_Indicator'));
  const tagged = (region: string) => [...region].map((letter) => String.fromCodePoint(0xe0000 + letter.charCodeAt(0)));
  return [
    ...styled,
    ...people,
    ...product(letters, letters),
    ...product([...'#*0123456789'], [`${EMOJI_STYLE}\u20e3`]),
    ...['gbeng', 'gbsct', 'gbwls'].map((region) => `🏴${tagged(region).join('')}\u{e007f}`),
    ...product(people, [JOINER], ['♀', '♂'], [EMOJI_STYLE]),
    ...product(['👨', '👩', '🧑', '🏴', `🏳${EMOJI_STYLE}`, `❤${EMOJI_STYLE}`], [JOINER], styled),
  ];
}

const properties = new Map<string, string[]>();

/** Members of a property of strings, such as `RGI_Emoji`. The engine cannot list them, but it can confirm guesses. */
export function propertyStrings(name: string): string[] {
  return memo(properties, name, () => {
    const member = new RegExp(`^\\p{${name}}$`, 'v');
    return [...new Set(candidates())].filter((candidate) => member.test(candidate));
  });
}
