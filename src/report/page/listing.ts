// A shader's text on the page about a failure, with the lines of a hazard marked and those that never ran shaded.
import type { ShaderSource } from '../../wgsl/source.js';
import type { Mark } from '../hazards.js';

export interface Listing {
  readonly source: ShaderSource;
  /** The lines that no case reached, counted from 1. */
  readonly unreached: readonly number[];
}

export const escape = (text: string) => text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);

function renderListing({ source, unreached }: Listing, marks: readonly Mark[], index: number): string {
  const own = marks.filter((mark) => mark.source.code === source.code);
  const lines = source.code
    .trimEnd()
    .split(/\r\n?|\n/)
    .map((text, i) => {
      const here = own.filter(({ span }) => source.lineOf(span) === i + 1);
      const kind = here.length > 0 ? ' class="marked"' : unreached.includes(i + 1) ? ' class="unreached"' : '';
      return `<span${kind}>${escape(text)}${here.map(({ what }) => `<em>${escape(what)}</em>`).join('')}</span>`;
    });
  const name = source.origin.file ?? source.origin.label;
  const legend = unreached.length > 0 ? '<p class="note">Hatched lines hold code that no case reached.</p>\n' : '';
  return `<h2>Shader${name ? `: ${escape(name)}` : ''}</h2>\n${legend}<pre id="shader${index || ''}" class="shader">${lines.join('')}</pre>`;
}

/** The given shaders, and any other that a mark is in, as one that the code under test compiled for itself is. */
export function renderListings(given: readonly Listing[], marks: readonly Mark[]): string {
  const listings = [...given];
  for (const { source } of marks)
    if (!listings.some((listing) => listing.source.code === source.code)) listings.push({ source, unreached: [] });
  return listings.map((listing, i) => renderListing(listing, marks, i)).join('\n');
}
