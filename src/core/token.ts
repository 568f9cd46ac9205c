// Replay tokens: a failing case as one word for a command line. It is a released format.
import { zlib } from './on-demand.js';
import type { Stored } from './choice.js';
import { digest } from './digest.js';
import { show } from './options.js';

/** What a replay token holds. The text is `tc2.<owner>.<fingerprint>.<payload>.<checksum>`. */
export interface Token {
  /** A digest of the test's title and its inputs' names. */
  readonly owner: string;
  /** A digest of the value, to notice generators that would now make something else of the choices. */
  readonly fingerprint: string;
  /** The choices, or the position of an explicit example. The payload is their JSON, deflated, in base64url. */
  readonly content: readonly Stored[] | number;
}

/** Version 2 added the parts of fast-check's values. Every record of version 1 is also one of version 2. */
const VERSION = 2;
const MAX_BYTES = 16 * 2 ** 20;
const MAX_DEPTH = 2000;

export function encodeToken({ owner, fingerprint, content }: Token): string {
  const body = `tc${VERSION}.${owner}.${fingerprint}.${zlib().deflateRawSync(JSON.stringify(content)).toString('base64url')}`;
  return `${body}.${digest(body)}`;
}

/** Whether JSON from outside has the form of a record. The kinds check their own choices as they are replayed. */
export function isRecord(value: unknown, depth = 0): value is Stored[] {
  const isItem = (item: unknown) =>
    Array.isArray(item)
      ? isRecord(item, depth + 1)
      : typeof item === 'number' || (typeof item === 'object' && item !== null);
  return Array.isArray(value) && depth < MAX_DEPTH && value.every(isItem);
}

/** `where` names the setting or variable that held the text. */
export function decodeToken(where: string, text: unknown): Token {
  const fail = (problem: string): never => {
    throw new SyntaxError(`${where}: ${show(text)} ${problem}.`);
  };
  const [head = '', owner = '', fingerprint = '', payload = '', checksum, ...rest] =
    typeof text === 'string' ? text.trim().split('.') : [];
  const version = Number(/^tc(\d+)$/.exec(head)?.[1]);
  if (!version) fail('is not a replay token. Copy the one that a failure printed; it starts with "tc2."');
  if (version > VERSION)
    fail(`is a replay token of format ${version}, newer than this release reads. Upgrade tensorcheck`);
  const damaged = () => fail('is a damaged replay token. Copy all of it again, with no line break');
  if (rest.length > 0 || checksum !== digest([head, owner, fingerprint, payload].join('.'))) damaged();
  let content: unknown;
  try {
    content = JSON.parse(
      zlib().inflateRawSync(Buffer.from(payload, 'base64url'), { maxOutputLength: MAX_BYTES }).toString(),
    );
  } catch {
    damaged();
  }
  if (!isRecord(content) && !(Number.isSafeInteger(content) && (content as number) >= 0)) damaged();
  return { owner, fingerprint, content: content as Token['content'] };
}
