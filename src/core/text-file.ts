// Reading and writing the small text files that users keep: saved failures and known findings.
import { closeSync, fsyncSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';

/**
 * Text from bytes as editors and shells save them: UTF-8 or UTF-16, with or without a byte-order mark. The text must
 * start with an ASCII character. Unless `fatal` is false, bytes that are not valid are an error.
 */
export function decodeText(bytes: Uint8Array, { fatal = true } = {}): string {
  const [first, second] = bytes;
  const little = (first === 0xff && second === 0xfe) || (first !== 0 && second === 0);
  const big = (first === 0xfe && second === 0xff) || (first === 0 && second !== 0);
  return new TextDecoder(little ? 'utf-16le' : big ? 'utf-16be' : 'utf-8', { fatal }).decode(bytes);
}

/** Writes beside the file and renames, so that a reader, or a process killed midway, never leaves half a file. */
export function writeAtomically(path: string, content: string | Uint8Array): void {
  mkdirSync(dirname(path), { recursive: true });
  const draft = `${path}.${process.pid}-${Math.random().toString(36).slice(2)}.draft`;
  const file = openSync(draft, 'wx');
  try {
    try {
      writeFileSync(file, content);
      fsyncSync(file);
    } finally {
      closeSync(file);
    }
    renameSync(draft, path);
  } catch (error) {
    rmSync(draft, { force: true });
    throw error;
  }
}
