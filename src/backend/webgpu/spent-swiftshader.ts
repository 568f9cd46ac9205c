// Lets later tests go on after a shader that never ends has taken all of SwiftShader's threads.
import { copyFileSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { constants, setPriority, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { MANIFEST } from './swiftshader.js';

let spent = false;
let copy: string | undefined;

/** Linux gives each thread a priority of its own, so those that spin can be left just the time that nothing else wants. */
function demoteWorkers(): void {
  try {
    for (const thread of readdirSync('/proc/self/task')) {
      const name = readFileSync(`/proc/self/task/${thread}/comm`, 'utf8');
      if (name.startsWith('Thread<')) setPriority(Number(thread), constants.priority.PRIORITY_LOW);
    }
  } catch {
    // Later tests are then only slower.
  }
}

/** Says that the loaded SwiftShader is running a shader that never ends, on threads that cannot be had back. */
export function retireSwiftShader(): void {
  spent = true;
  copy = undefined;
  demoteWorkers();
}

/** The folder to load SwiftShader from. A copy of the library is loaded as a new one, with threads of its own. */
export function unspentSwiftShader(folder: string): string {
  if (!spent || copy) return copy ?? folder;
  const fresh = (copy = mkdtempSync(join(tmpdir(), 'tensorcheck-')));
  process.once('exit', () => rmSync(fresh, { recursive: true, force: true }));
  const manifest = JSON.parse(readFileSync(join(folder, MANIFEST), 'utf8')) as { ICD: { library_path: string } };
  const library = join(fresh, 'libvk_swiftshader.so');
  copyFileSync(resolve(folder, manifest.ICD.library_path), library);
  writeFileSync(
    join(fresh, MANIFEST),
    JSON.stringify({ ...manifest, ICD: { ...manifest.ICD, library_path: library } }),
  );
  return fresh;
}
