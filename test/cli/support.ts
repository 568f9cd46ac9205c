import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { ROOT, scratch, shell } from '../support.js';

/** `tensorcheck run` in a folder of its own. Call `build` first. */
export function command() {
  const folder = scratch(join(ROOT, '.tensorcheck'));
  return {
    // Every process of a program loads the simulator, which would take seconds each through ts-node.
    build: () =>
      build({
        entryPoints: ['main', 'run-worker'].map((name) => join(ROOT, `src/cli/${name}.ts`)),
        outdir: join(folder, 'built here/cli'),
        ...{ bundle: true, splitting: true, packages: 'external', format: 'esm', platform: 'node' },
      }),
    run: (args: string) => shell(`cd ${folder} && node "built here/cli/main.js" run ${args}`, { NODE_OPTIONS: '' }),
    write(name: string, source: string) {
      writeFileSync(join(folder, name), source);
      return name;
    },
  };
}
