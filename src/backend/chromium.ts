// Finds Chromium's files, on the system or in the npm package @sparticuz/chromium. WebGPU borrows its software
// driver, and TensorFlow.js's WebGL backend draws in the browser itself.
import { existsSync, mkdirSync, mkdtempSync, readFileSync, renameSync } from 'node:fs';
import { rmSync, statSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { basename, delimiter, dirname, join } from 'node:path';
import { zlib } from '../core/on-demand.js';
import { findPackage } from './peers.js';

const COMMANDS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

/** The commands on the PATH that start Chrome or Chromium. */
export function browserCommands(): string[] {
  return (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => COMMANDS.map((command) => join(folder, command)))
    .filter((command) => existsSync(command));
}

const TAR_BLOCK = 512;

/** The plain files of a tar archive. Their folders are dropped, so that no name can lead out of the target. */
function untar(archive: Buffer): Map<string, Buffer> {
  const files = new Map<string, Buffer>();
  for (let at = 0; at + TAR_BLOCK <= archive.length && archive[at] !== 0;) {
    const field = (from: number, length: number) =>
      archive.toString('latin1', at + from, at + from + length).replace(/\0.*/s, '');
    const size = parseInt(field(124, 12), 8);
    const isFile = ['0', ''].includes(field(156, 1));
    if (isFile) files.set(basename(field(0, 100)), archive.subarray(at + TAR_BLOCK, at + TAR_BLOCK + size));
    at += TAR_BLOCK + Math.ceil(size / TAR_BLOCK) * TAR_BLOCK;
  }
  return files;
}

function filesIn(archive: string): Map<string, Buffer> {
  const bytes = zlib().brotliDecompressSync(readFileSync(archive));
  return archive.endsWith('.tar.br') ? untar(bytes) : new Map([[basename(archive, '.br'), bytes]]);
}

/** Unpacks beside the target and renames, so that a racing process sees the whole folder or none. */
function unpack(archives: readonly string[], needed: readonly string[], folder: string): string {
  const isComplete = () => needed.every((file) => existsSync(join(folder, file)));
  if (isComplete()) return folder;
  mkdirSync(dirname(folder), { recursive: true, mode: 0o700 });
  const draft = mkdtempSync(`${folder}.draft-`);
  try {
    for (const [name, bytes] of archives.flatMap((archive) => [...filesIn(archive)])) {
      writeFileSync(join(draft, name), bytes, { mode: 0o700 });
    }
    // A cache cleaner may have taken some files and left the folder.
    if (existsSync(folder) && !isComplete()) rmSync(folder, { recursive: true, force: true });
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    if (!isComplete()) throw error;
  }
  return folder;
}

/** The path of one of the archives in @sparticuz/chromium, such as `swiftshader.tar.br`, if that is installed. */
export function packagedArchive(name: string): string | undefined {
  const entry = findPackage('@sparticuz/chromium');
  const paths = entry ? ['..', '../..'].map((up) => join(dirname(entry), up, 'bin', name)) : [];
  return paths.find((path) => existsSync(path));
}

/**
 * The folder that holds the files of these archives of @sparticuz/chromium, unpacked on first use. It is unpacked
 * again if any of the `needed` files is gone. The package's own unpacker is not safe for several processes at once.
 */
export function unpacked(names: readonly [string, ...string[]], needed: readonly string[]): string | undefined {
  const first = packagedArchive(names[0]);
  if (!first) return undefined;
  const archives = names.map((name) => join(dirname(first), name));
  const name = `${names[0].split('.')[0]}-${process.arch}-${statSync(first).size}`;
  try {
    return unpack(archives, needed, join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'tensorcheck', name));
  } catch {
    // No writable home. A shared temporary folder could be someone else's, so this copy is for one process.
    const folder = mkdtempSync(join(tmpdir(), 'tensorcheck-'));
    process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
    return unpack(archives, needed, join(folder, name));
  }
}
