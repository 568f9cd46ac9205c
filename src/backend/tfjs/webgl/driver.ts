// The thread that talks to the browser. Driving a browser is asynchronous, and WebGL's calls are not, so the main
// thread sleeps while this one waits for each answer.
import type * as Threads from 'node:worker_threads';
import type * as Playwright from 'playwright-core';
import type { Launch } from './launch.js';
import type { ContextInfo } from './page.js';

export interface DriverData {
  /** The path of playwright-core. */
  readonly playwright: string;
  readonly launch: Launch;
  /** An expression that sets the page up. */
  readonly setUp: string;
  /** Takes the JSON of a list of calls, and answers with a `DriverReply`. */
  readonly port: Threads.MessagePort;
  /** Set to 1 when an answer is on the port. */
  readonly answered: Int32Array;
}

/** The thread's one message to its parent. `context` is absent if the browser has no WebGL 2. */
export type Started =
  { readonly pid: number; readonly version: string; readonly context?: ContextInfo } | { readonly problem: string };

/** `thrown` is WebGL's refusal of a call, and `problem` is the end of the browser. */
export type DriverReply = { readonly outcome: string } | { readonly thrown: string } | { readonly problem: string };

/** The thread's program. It is started from its source text, so it may use nothing from outside itself. */
export async function drive(load: (name: string) => unknown): Promise<void> {
  const threads = load('node:worker_threads') as typeof Threads;
  const { playwright, launch, setUp, port, answered } = threads.workerData as DriverData;
  const start = (message: Started) => threads.parentPort?.postMessage(message);
  try {
    const browser = await (load(playwright) as typeof Playwright).chromium.launch({
      executablePath: launch.executablePath,
      args: [...launch.args],
      env: { ...(process.env as Record<string, string>), ...launch.env },
      // Signals are the program's own affair. browser.ts sees to it that the browser ends with it.
      handleSIGINT: false,
      handleSIGTERM: false,
      handleSIGHUP: false,
    });
    const { processInfo } = await (await browser.newBrowserCDPSession()).send('SystemInfo.getProcessInfo');
    const page = await browser.newPage({ offline: true });
    const context = await page.evaluate<ContextInfo | undefined>(setUp);
    // Playwright's own `evaluate` takes several times as long, and every read and every new shader needs one.
    const session = await page.context().newCDPSession(page);
    let isWaiting = false;
    let death: string | undefined;
    const answer = (reply: DriverReply) => {
      if (!isWaiting) return;
      isWaiting = false;
      port.postMessage(reply);
      Atomics.store(answered, 0, 1);
      Atomics.notify(answered, 0);
    };
    const die = (problem: string) => answer({ problem: (death ??= problem) });
    page.on('crash', () => die('its page crashed'));
    browser.on('disconnected', () => die('its process ended'));
    port.on('message', (calls: string) => {
      isWaiting = true;
      if (death) return die(death);
      const expression = `runCalls(${JSON.stringify(calls)})`;
      session.send('Runtime.evaluate', { expression, returnByValue: true }).then(
        ({ result, exceptionDetails }) =>
          answer(exceptionDetails ? { thrown: String(result.description) } : { outcome: String(result.value) }),
        (error: Error) => die(browser.isConnected() ? error.message : 'its process ended'),
      );
    });
    const main = processInfo.find(({ type }) => type === 'browser');
    start(main ? { pid: main.id, version: browser.version(), context } : { problem: 'it names no process of its own' });
  } catch (error) {
    start({ problem: (error as Error).message });
  }
}
