// Runs the examples of the named pages, or of all, against dist/ with nothing installed. Build first.
//   node --import ./tools/register.js tools/check-examples.ts docs/kernels.md
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { manualPages } from './package/doc-examples.js';
import { checkExamples } from './package/examples.js';
import { Place } from './package/place.js';
import { SETUP_PAGE } from './package/setups.js';
import { ROOT } from './project.js';

// Inside the checkout, the package's name means its own dist/. The empty settings keep the checkout's mocha settings out.
const folder = join(ROOT, '.tensorcheck/examples');
rmSync(folder, { recursive: true, force: true });
const place = new Place(folder, [join(ROOT, 'node_modules/.bin')]);
place.write('.mocharc.json', {});

const named = process.argv.slice(2);
const pages = named.length > 0 ? named : manualPages().filter((page) => page !== SETUP_PAGE);
console.log(await checkExamples(place, pages));
