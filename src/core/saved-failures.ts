import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fieldsOf, type Stored } from './choice.js';
import { digest } from './digest.js';
import { messageOf } from './errors.js';
import { show } from './options.js';
import { decodeText, writeAtomically } from './text-file.js';
import { isRecord } from './token.js';

const FORMAT = 'tensorcheck-failure';
const VERSION = 1;

export interface SavedFailure {
  /** The test's title, for people. */
  readonly test: string;
  readonly choices: readonly Stored[];
  /** The inputs themselves, as JSON. */
  readonly values: unknown;
}

/** Throws an error that names the file and what is wrong with it. */
export function readSavedFailure(path: string): SavedFailure {
  let fields;
  try {
    fields = fieldsOf(JSON.parse(decodeText(readFileSync(path))));
  } catch (cause) {
    throw new Error(`${path} cannot be read (${messageOf(cause)}). Restore it or delete it.`, { cause });
  }
  const { format, version, test, choices, values } = fields;
  if (format === FORMAT && typeof version === 'number' && version > VERSION) {
    throw new Error(`${path} has format version ${version}, newer than this release reads. Upgrade tensorcheck.`);
  }
  if (format !== FORMAT || version !== VERSION || !isRecord(choices) || values === undefined) {
    throw new Error(
      `${path} is not a whole saved failure (format ${show(format)}, version ${show(version)}). Restore it or delete it.`,
    );
  }
  return { test: String(test), choices, values };
}

/** The saved failures of one test. Each has a file of its own, so parallel runs never write over each other's. */
export class FailureFolder {
  private readonly path: string;
  private readonly unreadable = new Set<string>();

  /** `key` tells this test from all others. `warn` hears of what cannot be read or written, which fails no test. */
  constructor(
    root: string,
    private readonly test: string,
    key: string,
    private readonly warn: (message: string) => void,
  ) {
    const words = test.toLowerCase().match(/[a-z0-9]+/g) ?? ['check'];
    this.path = join(root, `${words.join('-').slice(0, 60)}-${digest(key)}`);
  }

  load(): (readonly Stored[])[] {
    let names: string[];
    try {
      names = readdirSync(this.path).filter((name) => name.endsWith('.json'));
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      if (code !== 'ENOENT' && code !== 'ENOTDIR') this.warn(`Saved failures were not read: ${messageOf(error)}`);
      return [];
    }
    return names.sort().flatMap((name) => {
      try {
        return [readSavedFailure(join(this.path, name)).choices];
      } catch (error) {
        this.unreadable.add(name);
        this.warn(`${messageOf(error)} It was left as it is.`);
        return [];
      }
    });
  }

  /** Returns the file's path, if it could be written. */
  save(choices: readonly Stored[], values: unknown): string | undefined {
    let name = `${digest(JSON.stringify(choices))}.json`;
    while (this.unreadable.has(name)) name = `${digest(name)}.json`;
    const path = join(this.path, name);
    try {
      writeAtomically(
        path,
        `${JSON.stringify({ format: FORMAT, version: VERSION, test: this.test, values, choices })}\n`,
      );
      return path;
    } catch (error) {
      this.warn(`The failure was not saved (${messageOf(error)}). Set database to a writable folder, or to false.`);
      return undefined;
    }
  }
}
