// Failures on disk, to be tried first on the next run. docs/shrinking-and-replay.md gives the format.
import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { fieldsOf, type Stored } from './choice.js';
import { digest } from './digest.js';
import { messageOf } from './errors.js';
import { show } from './options.js';
import { decodeText, writeAtomically } from './text-file.js';
import { isRecord } from './token.js';

const FORMAT = 'tensorcheck-failure';
/** The choices are those of a replay token of the same version. Earlier versions are read too. */
const VERSION = 2;

export interface SavedFailure {
  /** The test's title, for people. */
  readonly test: string;
  readonly choices: readonly Stored[];
  /** The inputs themselves, as JSON. */
  readonly values: unknown;
}

/** A saved failure that belongs to a test. */
export interface FoundFailure extends SavedFailure {
  readonly path: string;
  /** True if the test had other inputs when it was saved, so that its choices mean nothing now. */
  readonly otherInputs?: boolean;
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
  if (format !== FORMAT || (version !== 1 && version !== VERSION) || !isRecord(choices) || values === undefined) {
    throw new Error(
      `${path} is not a whole saved failure (format ${show(format)}, version ${show(version)}). Restore it or delete it.`,
    );
  }
  return { test: String(test), choices, values };
}

function namesIn(folder: string): string[] {
  try {
    return readdirSync(folder).sort();
  } catch {
    return [];
  }
}

/** The saved failures of one test. Each has a file of its own, so parallel runs never write over each other's. */
export class FailureFolder {
  private readonly path: string;
  /** How the names of the folders of all tests with this title begin. */
  private readonly prefix: string;
  private readonly unreadable = new Set<string>();
  /** The file that `improve` last made. */
  private draft: string | undefined;

  /** `key` tells this test from all others. `warn` hears of what cannot be read or written, which fails no test. */
  constructor(
    private readonly root: string,
    private readonly test: string,
    key: string,
    private readonly warn: (message: string) => void,
  ) {
    const words = test.toLowerCase().match(/[a-z0-9]+/g) ?? ['check'];
    this.prefix = `${words.join('-').slice(0, 60)}-`;
    this.path = join(root, this.prefix + digest(key));
  }

  load(): FoundFailure[] {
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
        const path = join(this.path, name);
        return [{ ...readSavedFailure(path), path }];
      } catch (error) {
        this.unreadable.add(name);
        this.warn(`${messageOf(error)} It was left as it is.`);
        return [];
      }
    });
  }

  /** What this test saved when it had other inputs. `keyFor` gives the key that it had with those. */
  loadForOtherInputs(keyFor: (inputs: string[]) => string): FoundFailure[] {
    const folders = namesIn(this.root)
      .filter((name) => name.startsWith(this.prefix))
      .map((name) => join(this.root, name))
      .filter((folder) => folder !== this.path);
    const found: FoundFailure[] = [];
    for (const folder of folders) {
      for (const path of namesIn(folder).map((name) => join(folder, name))) {
        try {
          const failure = readSavedFailure(path);
          const key = keyFor(Object.keys(fieldsOf(failure.values)));
          // One file tells whose folder it is.
          if (!folder.endsWith(digest(key))) break;
          if (path.endsWith('.json')) found.push({ ...failure, path, otherInputs: true });
        } catch {
          // It may be another test's, and then that test says so.
        }
      }
    }
    return found;
  }

  private pathFor(choices: readonly Stored[]): string {
    let name = `${digest(JSON.stringify(choices))}.json`;
    while (this.unreadable.has(name)) name = `${digest(name)}.json`;
    return join(this.path, name);
  }

  /** Saves a failure in place of the larger one that the last call saved. A file from an earlier run is never removed. */
  improve(choices: readonly Stored[], values: unknown): string | undefined {
    const existed = existsSync(this.pathFor(choices));
    const path = this.save(choices, values);
    if (!path || path === this.draft) return path;
    if (this.draft) rmSync(this.draft, { force: true });
    this.draft = existed ? undefined : path;
    return path;
  }

  /** Removes what `improve` saved. */
  withdraw(): void {
    if (this.draft) rmSync(this.draft, { force: true });
    this.draft = undefined;
  }

  /** Returns the file's path, if it could be written. */
  save(choices: readonly Stored[], values: unknown): string | undefined {
    const path = this.pathFor(choices);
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
