// The known-findings file: what CI has already been told.
import { readFileSync } from 'node:fs';
import { fieldsOf } from '../core/choice.js';
import { messageOf } from '../core/errors.js';
import { checkInteger, show } from '../core/options.js';
import { decodeText, writeAtomically } from '../core/text-file.js';
import { decodeSaved, encodeSaved, type Saved, showIdentity } from './finding.js';

/**
 * Which cases an audit draws. It is the version of the known-findings file, since a file can only vouch for the cases
 * that its writer drew. Edition 2 added WebGL, extreme and non-finite values, and more attributes.
 */
export type Edition = 1 | 2;

export const LATEST_EDITION = 2;

export const UPDATE_ADVICE = 'To draw the newer cases too, run the audit once with --update-known.';

export interface Known {
  readonly edition: Edition;
  /** The seed of the audit that wrote it. */
  readonly seed?: number;
  readonly findings: readonly Saved[];
}

/** Whether more text could still make this JSON. */
function couldGoOn(start: string): boolean {
  try {
    JSON.parse(start);
    return true;
  } catch (error) {
    const message = messageOf(error);
    return message.startsWith('Unexpected end') || Number(/at position (\d+)/.exec(message)?.[1]) >= start.length;
  }
}

/** `JSON.parse` does not always say where it stopped, so this finds the longest start that it has nothing against. */
function syntaxError(path: string, text: string): SyntaxError {
  let good = 0;
  let bad = text.length + 1;
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    if (couldGoOn(text.slice(0, middle))) good = middle;
    else bad = middle;
  }
  const lines = text.slice(0, good).split(/\r\n?|\n/);
  const found = good < text.length ? show(text.slice(good, good + 20)) : 'the end of the file';
  const place = `${path}:${lines.length}:${(lines.at(-1) ?? '').length + 1}`;
  return new SyntaxError(`${place}: the known findings are not valid JSON at ${found}. Mend the file, or delete it.`);
}

function textOf(path: string): string {
  try {
    return decodeText(readFileSync(path));
  } catch (cause) {
    const absent = (cause as NodeJS.ErrnoException).code === 'ENOENT';
    const remedy = absent
      ? 'Check the path, or make it with: tensorcheck audit --known FILE --update-known'
      : 'It must be a file of UTF-8 or UTF-16 text.';
    throw new Error(
      `${path}: the known findings cannot be read (${absent ? 'no such file' : messageOf(cause)}). ${remedy}`,
      { cause },
    );
  }
}

/** Throws, naming the place, unless the whole file is sound. */
export function readKnown(path: string): Known {
  const text = textOf(path);
  let json: unknown;
  try {
    json = JSON.parse(text);
  } catch {
    throw syntaxError(path, text);
  }
  const { version, seed, findings } = fieldsOf(json);
  if (typeof version === 'number' && version > LATEST_EDITION) {
    throw new Error(
      `${path}: these known findings are of format ${version}, newer than this release reads. Upgrade tensorcheck.`,
    );
  }
  if ((version !== 1 && version !== 2) || !Array.isArray(findings)) {
    throw new TypeError(
      `${path}: a known-findings file is { "version": ${LATEST_EDITION}, "findings": [...] }, but this is ${show(json)}.`,
    );
  }
  return {
    edition: version,
    seed: seed === undefined ? undefined : checkInteger(path, 'seed', seed, -Infinity),
    findings: findings.map((finding, i) => decodeSaved(`${path}: findings[${i}]`, finding)),
  };
}

/** Sorted, with a line for each finding, so that a change makes a small diff. */
export function writeKnown(path: string, { edition, seed, findings }: Known): void {
  const lines = findings
    .toSorted((a, b) => Number(showIdentity(a) > showIdentity(b)) - Number(showIdentity(a) < showIdentity(b)))
    .map((finding) => `\n    ${JSON.stringify(encodeSaved(finding))}`);
  const head = JSON.stringify({ version: edition, seed }, null, 2).slice(0, -2);
  writeAtomically(path, `${head},\n  "findings": [${lines.join(',')}\n  ]\n}\n`);
}
