// `npm run bench` runs every *.bench.ts here, each in a process of its own. `npm run bench -- regex` runs one.
// The *.long.ts files take many minutes, and run only by name. Words after the name go to the file.
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { cpus } from 'node:os';
import { fileURLToPath } from 'node:url';
import { checkOneOf } from '../src/core/options.js';

const files = readdirSync(new URL('.', import.meta.url)).filter((file) => /\.(bench|long)\.ts$/.test(file));
const topicOf = (file: string) => file.split('.')[0]!;
const [topic, ...args] = process.argv.slice(2);
if (topic) checkOneOf('bench', 'topic', topic, files.map(topicOf));

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0]?.model}`);
for (const file of files.filter((each) => (topic ? topicOf(each) === topic : each.endsWith('.bench.ts')))) {
  const path = fileURLToPath(new URL(file, import.meta.url));
  const { status } = spawnSync(process.execPath, [...process.execArgv, path, ...args], { stdio: 'inherit' });
  if (status !== 0) process.exitCode = 1;
}
