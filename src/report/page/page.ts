import type { Difference } from '../../compare/values.js';
import type { AnyTensor } from '../../tensor/host-tensor.js';
import type { Mark } from '../hazards.js';
import { escape, type Listing, renderListings } from './listing.js';
import { SCRIPT } from './script.js';
import { STYLE } from './style.js';
import { inputGroup, resultGroup } from './window.js';

/** All that the page about one failure shows. */
export interface PageContents {
  readonly title: string;
  /** What went wrong. */
  readonly message: string;
  readonly difference: Difference | undefined;
  readonly tensors: ReadonlyMap<string, AnyTensor>;
  /** All the inputs, as the terminal shows them. */
  readonly inputs: string;
  readonly backends: readonly string[];
  readonly listings: readonly Listing[];
  /** The places of a hazard. */
  readonly marks: readonly Mark[];
  readonly command: string;
}

const RESULT = `<h2>Result</h2>
<p class="note">A corner flag marks each wrong cell. Grey is NaN or infinite. Point at a cell for its values.</p>
<div id="result"></div>`;

/** One HTML file that needs nothing else, and may load nothing else. */
export function renderPage({
  title,
  message,
  difference,
  tensors,
  inputs,
  backends,
  listings,
  marks,
  command,
}: PageContents): string {
  const data = {
    result: difference && resultGroup(difference),
    inputs: Array.from(tensors, ([name, tensor]) => inputGroup(name, tensor)),
  };
  return `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>${escape(title)}</title>
<style>${STYLE}</style>
<h1>${escape(title)}</h1>
<p class="note">${escape(backends.join('; '))}</p>
<pre id="message">${escape(message)}</pre>
${difference ? RESULT : ''}
<h2>Inputs</h2>
<div id="inputs"></div>
<pre>${escape(inputs)}</pre>
${renderListings(listings, marks)}
<h2>Replay</h2>
<pre id="replay">${escape(command)}</pre>
<div id="tip" role="tooltip" hidden></div>
<script id="data" type="application/json">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script>${SCRIPT}</script>
</html>
`;
}
