// Which browsers there are to draw in, and how one is started.
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { browserCommands, packagedArchive, unpacked } from '../../chromium.js';
import { findPackage } from '../../peers.js';

/** How to start one browser. It is plain data, so that an audit's script can start the same one. */
export interface Launch {
  readonly executablePath: string;
  readonly args: readonly string[];
  /** Added to the environment. */
  readonly env: Readonly<Record<string, string>>;
}

const ARGS = [
  // Headless Chrome leaves the GPU alone unless it is asked, and has no WebGL without one unless it may use SwiftShader.
  '--enable-gpu',
  '--ignore-gpu-blocklist',
  '--enable-unsafe-swiftshader',
  // The page is blank and needs no network. No name resolves, and the browser's own services are off.
  '--host-resolver-rules=MAP * ~NOTFOUND',
  '--no-proxy-server',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-domain-reliability',
  '--disable-quic',
  '--disable-sync',
  '--no-first-run',
  '--no-pings',
];

/** Without a display, the only way to a GPU on Linux is Vulkan. Where there is none, the browser falls back on SwiftShader. */
const ANGLE_ARGS = process.platform === 'linux' ? ['--use-angle=vulkan'] : [];

const APPLICATIONS = [
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
  '/Applications/Chromium.app/Contents/MacOS/Chromium',
  ...['PROGRAMFILES', 'PROGRAMFILES(X86)', 'LOCALAPPDATA'].flatMap((variable) => {
    const folder = process.env[variable];
    return folder ? [join(folder, 'Google/Chrome/Application/chrome.exe')] : [];
  }),
];

const installedBrowsers = () => [...browserCommands(), ...APPLICATIONS.filter((path) => existsSync(path))];

/** The package holds a browser for Linux on x64 alone. */
const hasPackagedBrowser = () =>
  process.platform === 'linux' && process.arch === 'x64' && packagedArchive('chromium.br') !== undefined;

function packagedBrowser(): Launch | undefined {
  // The third archive has the system libraries that a bare container lacks.
  const archives = ['chromium.br', 'swiftshader.tar.br', 'al2023.tar.br'] as const;
  const folder = unpacked(archives, ['chromium', 'libGLESv2.so', 'libvk_swiftshader.so', 'libnss3.so']);
  if (!folder) return undefined;
  return {
    executablePath: join(folder, 'chromium'),
    args: [...ARGS, '--use-angle=swiftshader'],
    env: { LD_LIBRARY_PATH: [folder, process.env.LD_LIBRARY_PATH].filter(Boolean).join(delimiter) },
  };
}

function whyNoBrowser(): string | undefined {
  const { CHROME_PATH } = process.env;
  if (CHROME_PATH) {
    return existsSync(CHROME_PATH)
      ? undefined
      : `CHROME_PATH is ${CHROME_PATH}, where there is no file. Mend or unset it.`;
  }
  if (installedBrowsers().length > 0 || hasPackagedBrowser()) return undefined;
  return (
    'no Chrome or Chromium was found. Install one, or set CHROME_PATH to one, or on Linux run: ' +
    'npm install --save-dev @sparticuz/chromium'
  );
}

/** All that is missing for WebGL, with the remedy, if anything is. It loads and starts nothing. */
export function whyNoWebGl(): string | undefined {
  const missing = ['@tensorflow/tfjs-backend-webgl', 'playwright-core'].filter((name) => !findPackage(name));
  const verb = missing.length > 1 ? 'are' : 'is';
  const packages = `${missing.join(' and ')} ${verb} not installed. Run: npm install --save-dev ${missing.join(' ')}`;
  return [missing.length > 0 && packages, whyNoBrowser()].filter(Boolean).join(' ; and ') || undefined;
}

/** The browsers to try, best first. The packaged one comes last, since it never uses a GPU. */
export function* launches(): Generator<Launch> {
  const { CHROME_PATH } = process.env;
  for (const executablePath of CHROME_PATH ? [CHROME_PATH] : installedBrowsers()) {
    yield { executablePath, args: [...ARGS, ...ANGLE_ARGS], env: {} };
  }
  const packaged = !CHROME_PATH && hasPackagedBrowser() && packagedBrowser();
  if (packaged) yield packaged;
}
