// Reads a shader from any of the forms in which a user may give it.
import { readFileSync } from 'node:fs';
import { relative } from 'node:path';
import { fileURLToPath } from 'node:url';
import { messageOf } from '../core/errors.js';
import { show } from '../core/options.js';
import { decodeText } from '../core/text-file.js';
import { ShaderSource } from '../wgsl/source.js';

/** From the working folder, if it lies within that. */
function shortPath(path: string): string {
  const within = relative(process.cwd(), path);
  return within.startsWith('..') ? path : within;
}

/** `where` names the option in errors. `label` is what reports call a shader that has no file. */
export function readShader(where: string, wgsl: unknown, label?: string): ShaderSource {
  let text = wgsl;
  try {
    if (wgsl instanceof URL || wgsl instanceof Uint8Array)
      text = decodeText(wgsl instanceof URL ? readFileSync(wgsl) : wgsl);
  } catch (cause) {
    throw new TypeError(`${where} cannot be read (${messageOf(cause)}). Give a file that is saved as UTF-8.`, {
      cause,
    });
  }
  if (typeof text !== 'string' || /^[^{]*\.wgsl$/.test(text) || text.trim() === '') {
    throw new TypeError(
      `${where} must be a shader's text, but got ${show(text)}. For a file, give new URL(path, import.meta.url).`,
    );
  }
  if (text.includes('\0'))
    throw new TypeError(
      `${where} holds NUL characters, as UTF-16 does if read as UTF-8. Give the file's bytes or URL.`,
    );
  const file = wgsl instanceof URL ? shortPath(fileURLToPath(wgsl)) : undefined;
  return new ShaderSource(text.replace(/^\uFEFF/, '').replace(/\r\n?/g, '\n'), { file, label });
}
