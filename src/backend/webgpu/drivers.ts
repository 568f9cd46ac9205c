// The places where a WebGPU adapter may be found, best first.
import { existsSync, readdirSync } from 'node:fs';
import { constants, homedir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { childProcess } from '../../core/on-demand.js';
import { unspentSwiftShader } from './spent-swiftshader.js';
import { browserSwiftShader, LOADER, MANIFEST, packagedSwiftShader } from './swiftshader.js';
import { findPackage } from '../peers.js';

/** How to make Dawn use one adapter. */
export interface Driver {
  /** Where it comes from, for people. */
  readonly origin: string;
  readonly flags: readonly string[];
  /** Set while Dawn looks for adapters, and put back afterwards. */
  readonly env?: Readonly<Record<string, string>>;
  readonly request?: GPURequestAdapterOptions;
  readonly prepare?: () => void;
  /** True for the simulator, which is no driver at all. */
  readonly isSimulator?: boolean;
}

/** Each place looked in, in order, and what was there. */
export type Search = Iterable<{ readonly place: string; readonly driver?: Driver }>;

export const SOFTWARE = /swiftshader|llvmpipe|lavapipe|softpipe|software|basic.render|\bwarp\b/i;

/** Asking for an adapter that does not exist makes Dawn list those that do. */
const LIST_ADAPTERS = `
  const { create } = await import(process.argv[1]);
  try { await create(['adapter=\\u0001']).requestAdapter(); } catch (error) { console.log(error.message); }
  process.exit();`;

function hasVulkanDriver(): boolean {
  const { VK_ICD_FILENAMES, VK_DRIVER_FILES, VK_ADD_DRIVER_FILES, XDG_DATA_DIRS = '' } = process.env;
  if (VK_ICD_FILENAMES || VK_DRIVER_FILES || VK_ADD_DRIVER_FILES) return true;
  const roots = ['/etc', '/etc/xdg', '/usr/share', '/usr/local/share', '/usr/local/etc', '/run/opengl-driver/share'];
  return [...roots, join(homedir(), '.local/share'), ...XDG_DATA_DIRS.split(':')]
    .map((root) => join(root, 'vulkan/icd.d'))
    .some((folder) => existsSync(folder) && readdirSync(folder).length > 0);
}

/** What Dawn made of the system's drivers. */
interface Survey {
  readonly names: readonly string[];
  /** Why it, or the Vulkan loader, would not use those that it left out. */
  readonly refusals: readonly string[];
}

let survey: Survey | undefined;

/** Warnings that only follow from another, or that are about an adapter which works. */
const NO_REASON = /Found no drivers|vkCreateInstance failed|loader_icd_scan|artificially reduced/;

/** Asked in another process, because Dawn writes to stderr about each driver that it cannot use. */
function surveySystem(): Survey {
  if (process.platform === 'linux' && !hasVulkanDriver()) return { names: [], refusals: [] };
  if (survey) return survey;
  const dawn = pathToFileURL(findPackage('webgpu') ?? 'webgpu').href;
  const { stdout, stderr, signal } = childProcess().spawnSync(
    process.execPath,
    ['--input-type=module', '-e', LIST_ADAPTERS, dawn],
    { encoding: 'utf8', timeout: 30_000, env: { ...process.env, NODE_OPTIONS: '' } },
  );
  const distinct = (text: string | null, pattern: RegExp) => [...new Set(text?.match(pattern))];
  const warnings = distinct(stderr, /(?<=^(Warning|Error): ).*[^.\s]/gm).filter((line) => !NO_REASON.test(line));
  survey = {
    names: distinct(stdout, /(?<=name: ').*(?=')/g),
    refusals: signal ? [...warnings, `it crashed or hung when asked for its adapters (${signal})`] : warnings,
  };
  return survey;
}

/** Why each of the system's drivers that is installed gives no adapter. */
export function refusals(): readonly string[] {
  return surveySystem().refusals;
}

/** The user's own choice of Vulkan driver, which a test runner may have put in just its copy of the environment. */
function vulkanVariables(): Record<string, string> {
  const chosen = Object.entries(process.env).filter(([name]) => name.startsWith('VK_'));
  return Object.fromEntries(chosen.map(([name, value = '']) => [name, value]));
}

const RTLD_NODELETE = 0x1000;

function swiftShaderIn(folder: string | undefined, origin: string): Driver | undefined {
  if (!folder) return undefined;
  const manifest = join(unspentSwiftShader(folder), MANIFEST);
  const prepare = () => {
    try {
      // The system may have no Vulkan loader. This one is no Node addon, so the call throws, but it stays loaded.
      process.dlopen({ exports: {} }, join(folder, LOADER), constants.dlopen.RTLD_NOW | RTLD_NODELETE);
    } catch {
      // As expected. If it did not load at all, Dawn finds the system's loader or no adapter.
    }
  };
  return { origin, flags: [], env: { VK_ICD_FILENAMES: manifest, VK_DRIVER_FILES: manifest }, prepare };
}

const LLVMPIPE: Driver = {
  origin: "Mesa's OpenGL ES",
  flags: ['backend=opengles'],
  env: { EGL_PLATFORM: 'surfaceless', LIBGL_ALWAYS_SOFTWARE: '1' },
  request: { featureLevel: 'compatibility' },
};

/** The name of the simulator, as a backend and as an adapter. It is used only where it is named in full. */
export const SIMULATOR = 'simulator';

/** The adapter for those who name none. */
export const defaultAdapter = () => process.env.TENSORCHECK_ADAPTER || undefined;

/** The drivers to try, best first. With a `wanted` name, only adapters whose name contains it. */
export function* searchDrivers(wanted?: string): Search {
  if (wanted?.toLowerCase() === SIMULATOR) {
    yield { place: 'the simulator', driver: { origin: 'tensorcheck', flags: [], isSimulator: true } };
    return;
  }
  const matches = (name: string) => name.toLowerCase().includes(wanted?.toLowerCase() ?? '');
  const names = surveySystem().names.filter(matches);
  const hardware = names.filter((name) => !SOFTWARE.test(name));
  const system = (name: string | undefined, flags = [`adapter=${name}`]): Driver | undefined =>
    name
      ? { origin: 'the system', flags, env: vulkanVariables(), request: { powerPreference: 'high-performance' } }
      : undefined;

  // With no name given, Dawn's own choice among several GPUs is the fastest.
  yield { place: 'a hardware adapter', driver: system(hardware[0], wanted ? undefined : []) };
  yield { place: "the system's software adapter", driver: system(names.find((name) => SOFTWARE.test(name))) };
  if (process.platform !== 'linux') return;
  if (matches('SwiftShader')) {
    yield { place: 'Chrome or Chromium', driver: swiftShaderIn(browserSwiftShader(), 'Chromium') };
    yield { place: '@sparticuz/chromium', driver: swiftShaderIn(packagedSwiftShader(), '@sparticuz/chromium') };
  }
  // Only by name: it runs WebGPU's reduced compatibility mode, in which a correct shader may be refused.
  if (wanted && matches('llvmpipe')) yield { place: LLVMPIPE.origin, driver: LLVMPIPE };
}
