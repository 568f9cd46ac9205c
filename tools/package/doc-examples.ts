// Reads the examples out of the manual and out of the source's doc comments.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from '../project.js';

/** A fenced block. */
export interface Block {
  /** The file that it is in, from the repository's root. */
  readonly page: string;
  readonly line: number;
  readonly language: string;
  /** The other words after the fence, such as `fails`. */
  readonly marks: readonly string[];
  /** From the mark `file=NAME`: the name under which the reader is told to save it. */
  readonly file?: string;
  /** The headings that it is under, outermost first, without the page's title. */
  readonly headings: readonly string[];
  readonly code: string;
}

const read = (page: string) => readFileSync(join(ROOT, page), 'utf8');

const filesIn = (folder: string, extension: string) =>
  readdirSync(join(ROOT, folder), { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith(extension))
    .map((file) => `${folder}/${file.replaceAll('\\', '/')}`)
    .sort();

export function blocksOf(page: string, text = read(page)): Block[] {
  const blocks: Block[] = [];
  let headings: string[] = [];
  for (const match of text.matchAll(/^(##+) (.*)|^ *```(.*)\n([^]*?)^ *```/gm)) {
    const [, hashes, heading = '', fence = '', code = ''] = match;
    if (hashes) {
      headings = [...headings.slice(0, hashes.length - 2), heading];
      continue;
    }
    const [language = '', ...marks] = fence.trim().split(/ +/);
    const file = marks.find((mark) => mark.startsWith('file='))?.slice('file='.length);
    blocks.push({ page, line: text.slice(0, match.index).split('\n').length, language, marks, file, headings, code });
  }
  return blocks;
}

export const manualPages = () => ['README.md', ...filesIn('docs', '.md')];

/** The block of each `@example` in src/. */
export function commentExamples(): Block[] {
  return filesIn('src', '.ts').flatMap((file) => {
    const source = read(file);
    // Only the insides of doc comments are kept, each on its own line number.
    const comments = source.replace(/^ *\* ?(.*)$|^.*$/gm, '$1');
    const blocks = blocksOf(file, comments).filter(({ language }) => language === 'ts');
    if (blocks.length >= (comments.match(/^@example\b/gm)?.length ?? 0)) return blocks;
    throw new Error(`${file} has an @example with no fenced ts block, so it would not be compiled.`);
  });
}
