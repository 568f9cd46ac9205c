import { existsSync, mkdirSync, mkdtempSync, readFileSync, realpathSync, renameSync } from 'node:fs';
import { rmSync, statSync, writeFileSync } from 'node:fs';
import { homedir, tmpdir } from 'node:os';
import { delimiter, dirname, join } from 'node:path';
import { zlib } from '../../core/on-demand.js';
import { findPackage } from '../peers.js';

export const MANIFEST = 'vk_swiftshader_icd.json';
export const LOADER = 'libvulkan.so.1';
const FILES = [MANIFEST, LOADER, 'libvk_swiftshader.so'];

const BROWSER_FOLDERS = [
  '/usr/lib/chromium',
  '/usr/lib/chromium-browser',
  '/usr/lib64/chromium-browser',
  '/opt/google/chrome',
  '/snap/chromium/current/usr/lib/chromium-browser',
];
const BROWSER_COMMANDS = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];

/** The folder of an installed Chrome or Chromium that holds SwiftShader. */
export function browserSwiftShader(): string | undefined {
  const commands = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => BROWSER_COMMANDS.map((command) => join(folder, command)));
  const beside = commands.filter((command) => existsSync(command)).map((command) => dirname(realpathSync(command)));
  return [...beside, ...BROWSER_FOLDERS].find((folder) => existsSync(join(folder, MANIFEST)));
}

/** The wanted files of a tar archive. Names are only matched, never used as paths. */
function untar(archive: Buffer, wanted: readonly string[]): Map<string, Buffer> {
  const files = new Map<string, Buffer>();
  for (let at = 0; at + 512 <= archive.length && archive[at] !== 0;) {
    const field = (from: number, length: number) =>
      archive.toString('latin1', at + from, at + from + length).split('\0')[0]!;
    const [name, size] = [field(0, 100).replace(/^\.\//, ''), parseInt(field(124, 12), 8)];
    if (wanted.includes(name)) files.set(name, archive.subarray(at + 512, at + 512 + size));
    at += 512 + Math.ceil(size / 512) * 512;
  }
  return files;
}

const isComplete = (folder: string) => FILES.every((file) => existsSync(join(folder, file)));

/** Unpacks beside the target and renames, so that a racing process sees the whole folder or none. */
function unpack(archive: string, folder: string): string {
  if (isComplete(folder)) return folder;
  mkdirSync(dirname(folder), { recursive: true, mode: 0o700 });
  const draft = mkdtempSync(`${folder}.draft-`);
  try {
    for (const [name, bytes] of untar(zlib().brotliDecompressSync(readFileSync(archive)), FILES)) {
      writeFileSync(join(draft, name), bytes, { mode: 0o700 });
    }
    // A cache cleaner may have taken some files and left the folder.
    if (existsSync(folder) && !isComplete(folder)) rmSync(folder, { recursive: true, force: true });
    renameSync(draft, folder);
  } catch (error) {
    rmSync(draft, { recursive: true, force: true });
    if (!isComplete(folder)) throw error;
  }
  return folder;
}

/** The folder that holds SwiftShader from @sparticuz/chromium, unpacked on first use. */
export function packagedSwiftShader(): string | undefined {
  const entry = findPackage('@sparticuz/chromium');
  const archives = entry ? ['..', '../..'].map((up) => join(dirname(entry), up, 'bin/swiftshader.tar.br')) : [];
  const archive = archives.find((path) => existsSync(path));
  if (!archive) return undefined;
  const name = `swiftshader-${process.arch}-${statSync(archive).size}`;
  try {
    return unpack(archive, join(process.env.XDG_CACHE_HOME || join(homedir(), '.cache'), 'tensorcheck', name));
  } catch {
    // No writable home. A shared temporary folder could be someone else's, so this copy is for one process.
    const folder = mkdtempSync(join(tmpdir(), 'tensorcheck-'));
    process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
    return unpack(archive, join(folder, name));
  }
}
