import { readdirSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { ROOT } from './project.js';

export interface Example {
  /** The page and the line on which it starts. */
  readonly name: string;
  readonly code: string;
  /** The word after "ts" in the fence: `fails` for one that shows a failure, or the runner if that is not mocha. */
  readonly mark: string;
}

/** The TypeScript blocks of the README and the manual, but for those marked `no-run`. */
export function docExamples(): Example[] {
  const pages = ['README.md', ...readdirSync(join(ROOT, 'docs')).map((page) => join('docs', page))];
  return pages
    .filter((page) => page.endsWith('.md'))
    .flatMap((page) => {
      const text = readFileSync(join(ROOT, page), 'utf8');
      return [...text.matchAll(/^```ts *(.*)\n([^]*?)^```/gm)].map(({ 1: mark, 2: code, index }) => ({
        name: `${basename(page, '.md')}-${text.slice(0, index).split('\n').length}`,
        code: code!,
        mark: mark!,
      }));
    })
    .filter(({ mark }) => mark !== 'no-run');
}
