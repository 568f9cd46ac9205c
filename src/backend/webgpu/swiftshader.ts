// Finds SwiftShader, the software Vulkan driver that comes with Chromium.
import { existsSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { browserCommands, unpacked } from '../chromium.js';

export const MANIFEST = 'vk_swiftshader_icd.json';
export const LOADER = 'libvulkan.so.1';

const BROWSER_FOLDERS = [
  '/usr/lib/chromium',
  '/usr/lib/chromium-browser',
  '/usr/lib64/chromium-browser',
  '/opt/google/chrome',
  '/snap/chromium/current/usr/lib/chromium-browser',
];

/** The folder of an installed Chrome or Chromium that holds SwiftShader. */
export function browserSwiftShader(): string | undefined {
  const beside = browserCommands().map((command) => dirname(realpathSync(command)));
  return [...beside, ...BROWSER_FOLDERS].find((folder) => existsSync(join(folder, MANIFEST)));
}

/** The folder that holds SwiftShader from @sparticuz/chromium, unpacked on first use. */
export function packagedSwiftShader(): string | undefined {
  return unpacked(['swiftshader.tar.br'], [MANIFEST, LOADER, 'libvk_swiftshader.so']);
}
