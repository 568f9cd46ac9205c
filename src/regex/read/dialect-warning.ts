// Warns of a pattern, given as a string with no dialect, whose strings another language could judge otherwise.
import { type AST, RegExpParser, visitRegExpAST } from '@eslint-community/regexpp';
import { show } from '../../core/options.js';

interface Setting {
  readonly pattern: string;
  readonly regexp: RegExp;
  /** True if the pattern has `(?a)`, which settles what its class escapes mean. */
  readonly ascii: boolean;
  /** True if the strings are meant not to match. */
  readonly misses: boolean;
}

function ancestorsOf(node: AST.Node): AST.Node[] {
  const ancestors: AST.Node[] = [];
  for (let { parent } = node; parent; parent = parent.parent) ancestors.push(parent);
  return ancestors;
}

/**
 * True if a string depends on what the node does not match. `\d` matches more in other languages, but a string that
 * was made to match it there still does, so by itself it is no cause for a warning.
 */
function isInverted(node: AST.Node, { misses }: Setting): boolean {
  return misses || [node, ...ancestorsOf(node)].some((part) => 'negate' in part && part.negate);
}

/** As in `[\s\S]`, which is any character in every language. */
function hasComplement({ parent, kind, negate }: AST.EscapeCharacterSet): boolean {
  const others = parent.type === 'CharacterClass' ? parent.elements : [];
  return others.some((other) => other.type === 'CharacterSet' && other.kind === kind && other.negate !== negate);
}

function inSet(node: AST.CharacterSet, setting: Setting): string | undefined {
  if (node.kind === 'property') return undefined;
  if (node.kind === 'any') {
    return isInverted(node, setting) && !setting.regexp.dotAll ? 'the dot can also match \\r' : undefined;
  }
  if (setting.ascii || hasComplement(node)) return undefined;
  if (node.kind === 'space') return `${node.raw} has other members`;
  return isInverted(node, setting) ? `${node.raw} can go by Unicode, not ASCII` : undefined;
}

function inAssertion(node: AST.Assertion, setting: Setting): string | undefined {
  if (node.kind === 'word') return setting.ascii ? undefined : `${node.raw} can go by Unicode, not ASCII`;
  if ('alternatives' in node) return undefined;
  if (setting.regexp.multiline) return '(?m) breaks lines at other characters';
  // The anchor may have been written as `\Z`.
  return node.kind === 'end' && setting.pattern.includes('$') && isInverted(node, setting)
    ? '$ also matches before a final newline'
    : undefined;
}

function inClass(node: AST.CharacterClass, { regexp, ascii }: Setting): string | undefined {
  if (node.unicodeSets) return undefined;
  if (node.elements.length === 0) {
    return regexp.source.includes(']', node.end) ? `the ] of ${node.raw} is a member of the class` : undefined;
  }
  const inside = node.raw.slice(1).replace(/\\./gs, '_');
  if (inside.includes('&&')) return '&& in a class is an intersection';
  if (inside.includes('-[')) return '-[ in a class begins a subtraction';
  if (inside.includes('[')) return '[ in a class opens another class';
  return node.negate && regexp.ignoreCase && !ascii
    ? '(?i) can take ı, ſ and the Kelvin sign for i, s and k'
    : undefined;
}

function inCharacter({ raw, start }: AST.Character, { regexp }: Setting): string | undefined {
  // JavaScript reads an escaped letter that it does not know as that letter.
  if (/^\\(?![bfnrtv])[a-zA-Z]$/.test(raw)) return `${raw} is not the letter ${raw.slice(1)}`;
  const [count] = raw === '{' ? (/^\{,\d*\}/.exec(regexp.source.slice(start)) ?? []) : [];
  return count && `${count} is a count`;
}

function inBackreference(node: AST.Backreference): string | undefined {
  const shared = ancestorsOf(node);
  const maySkip = (part: AST.Node) =>
    (part.type === 'Quantifier' && part.min === 0 && !shared.includes(part)) ||
    (part.type === 'Alternative' && part.parent.alternatives.length > 1 && !shared.includes(part));
  const isOptional = [node.resolved].flat().some((group) => ancestorsOf(group).some(maySkip));
  return isOptional ? `${node.raw} fails if its group has not matched` : undefined;
}

/** How other languages read the spellings of a pattern that they read differently. */
function differencesIn(setting: Setting): string[] {
  const { source, unicode, flags } = setting.regexp;
  const tree = new RegExpParser().parsePattern(source, 0, source.length, { unicode, unicodeSets: flags.includes('v') });
  const found = new Set<string | undefined>();
  visitRegExpAST(tree, {
    onCharacterSetEnter: (node) => found.add(inSet(node, setting)),
    onAssertionEnter: (node) => found.add(inAssertion(node, setting)),
    onCharacterClassEnter: (node) => found.add(inClass(node, setting)),
    onCharacterEnter: (node) => found.add(inCharacter(node, setting)),
    onBackreferenceEnter: (node) => found.add(inBackreference(node)),
  });
  return [...found].filter((difference) => difference !== undefined);
}

const warned = new Set<string>();

/** Warns, once for each pattern, if it is in doubt. `regexp` is how it was read, and `ascii` tells if it has `(?a)`. */
export function warnOfDialects(where: string, pattern: string, regexp: RegExp, ascii: boolean): void {
  if (warned.has(pattern)) return;
  const differences = differencesIn({ pattern, regexp, ascii, misses: where === 'nearMisses' });
  if (differences.length === 0) return;
  warned.add(pattern);
  process.emitWarning(
    `${where}: the pattern ${show(pattern)} is read as JavaScript's, but in other languages ${differences.join('; ')}. ` +
      "Set the option dialect to 'python', 'pcre', 'java', 'dotnet' or 'javascript', or pass a RegExp.",
    'tensorcheck',
  );
}
