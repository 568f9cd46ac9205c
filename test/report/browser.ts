import { spawn } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT, scratch } from '../support.js';

/** Chromium from the PATH, or else from @sparticuz/chromium, with its libraries if the system lacks them. */
async function findChromium() {
  const onPath = (process.env.PATH ?? '')
    .split(delimiter)
    .flatMap((folder) => ['chromium', 'google-chrome'].map((name) => join(folder, name)))
    .find((path) => existsSync(path));
  if (onPath) return { path: onPath, env: {} };
  if (process.platform !== 'linux' || process.arch !== 'x64') return undefined;
  const { default: chromium } = await import('@sparticuz/chromium');
  // The package unpacks its libraries only on AWS Lambda, and does not export the means.
  const root = join(ROOT, 'node_modules/@sparticuz/chromium');
  const { inflate } = await import(pathToFileURL(join(root, 'build/esm/lambdafs.js')).href);
  const libraries = await inflate(join(root, 'bin/al2023.tar.br'));
  return { path: await chromium.executablePath(), env: { LD_LIBRARY_PATH: join(libraries, 'lib') } };
}

/** Starts a headless Chromium and drives it over a pipe. Gives undefined if there is none for this platform. */
export async function openBrowser() {
  const found = await findChromium();
  if (!found) return undefined;
  const flags = [
    '--headless',
    '--no-sandbox',
    '--disable-gpu',
    '--disable-background-networking',
    '--remote-debugging-pipe',
  ];
  const child = spawn(found.path, [...flags, `--user-data-dir=${scratch()}`], {
    env: { ...process.env, ...found.env },
    stdio: ['ignore', 'ignore', 'ignore', 'pipe', 'pipe'],
  });
  const waiting = new Map();
  const problems = [];
  const exited = new Promise((resolve) => child.on('exit', resolve));
  void exited.then((status) =>
    waiting.forEach((settle) => settle({ error: { message: `Chromium ended with ${status}` } })),
  );
  let unread = '';
  child.stdio[4].setEncoding('utf8').on('data', (chunk) => {
    const messages = (unread + chunk).split('\0');
    unread = messages.pop();
    for (const message of messages.map((text) => JSON.parse(text))) {
      if (/exceptionThrown|entryAdded|DialogOpening/.test(message.method)) problems.push(message.params);
      waiting.get(message.id ?? message.method)?.(message);
    }
  });
  const next = (key) =>
    new Promise((resolve, reject) =>
      waiting.set(key, ({ error, result }) => (error ? reject(new Error(error.message)) : resolve(result))),
    );
  let [id, sessionId] = [0, undefined];
  const send = (method, params) => {
    child.stdio[3].write(`${JSON.stringify({ id: ++id, method, params, sessionId })}\0`);
    return next(id);
  };
  const { targetId } = await send('Target.createTarget', { url: 'about:blank' });
  ({ sessionId } = await send('Target.attachToTarget', { targetId, flatten: true }));
  for (const domain of ['Page', 'Runtime', 'Log']) await send(`${domain}.enable`);
  await send('Emulation.setDeviceMetricsOverride', { width: 1280, height: 1100, deviceScaleFactor: 1, mobile: false });

  return {
    /** Script errors, refused loads and dialogs. */
    problems,
    async open(path, scheme = 'light') {
      await send('Emulation.setEmulatedMedia', { features: [{ name: 'prefers-color-scheme', value: scheme }] });
      await Promise.all([next('Page.loadEventFired'), send('Page.navigate', { url: pathToFileURL(path).href })]);
    },
    evaluate: async (expression) => (await send('Runtime.evaluate', { expression, returnByValue: true })).result.value,
    pointAt: (x, y) => send('Input.dispatchMouseEvent', { type: 'mouseMoved', x, y }),
    screenshot: async (path) => writeFileSync(path, (await send('Page.captureScreenshot')).data, 'base64'),
    close: () => (child.kill(), exited),
  };
}
