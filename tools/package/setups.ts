// Follows each section of the set-up page to the letter, first with the page's shader and then with a wrong one.
import assert from 'node:assert/strict';
import { type Block, blocksOf } from './doc-examples.js';
import type { Place } from './place.js';

export const SETUP_PAGE = 'docs/setup.md';

const INSTALL = 'npm install --save-dev ';

const blocks = blocksOf(SETUP_PAGE);
const scripts = blocks.filter(({ language, headings }) => language === 'sh' && headings.length > 0);
const linesOf = ({ code }: Block) => code.trim().split('\n');

/** What the sections tell the reader to install. They share one installation, to save time. */
export const SETUP_PACKAGES = [
  ...new Set(
    scripts.flatMap(linesOf).flatMap((line) => (line.startsWith(INSTALL) ? line.slice(INSTALL.length).split(' ') : [])),
  ),
];

/** The title of each section that ends in commands. */
export const SETUPS = scripts.map(({ headings }) => headings.join(': '));

/** Each of the section's commands must be green on the right shader, and red with a counterexample on the wrong one. */
export async function checkSetup(parent: Place, title: string): Promise<void> {
  const script = scripts[SETUPS.indexOf(title)];
  assert.ok(script, `${SETUP_PAGE} has no section ${title}.`);
  const place = parent.inner(title.replace(/\W+/g, '-'));
  place.write('package.json', {});
  // A section has the files of the sections that it is inside.
  const files = blocks.filter(({ headings }) => headings.every((heading, i) => heading === script.headings[i]));
  const commands = linesOf(script).filter((line) => !line.startsWith(INSTALL));
  // npx would only add its own start-up time. The driver must be found, or a skip would pass for green.
  const run = (command: string, succeeds: boolean) =>
    place.run(['sh', '-c', command.replace('npx ', '')], { succeeds, env: { TENSORCHECK_REQUIRE: 'webgpu' } });

  for (const { file, code } of files) if (file) place.write(file, code);
  for (const command of commands) assert.match(await run(command, true), /1 pass(ing|ed)|pass 1/);
  for (const { file, code } of files) if (file?.endsWith('.wgsl')) place.write(file, code.replace('2.0', '3.0'));
  for (const command of commands) {
    const output = await run(command, false);
    assert.match(output, /y differs from the reference/);
    assert.doesNotMatch(output, /Caused by|\[cause\]|Cause:/);
    assert.match(output, /TENSORCHECK_REPLAY=\S+ .{10,200}$/m);
  }
}
