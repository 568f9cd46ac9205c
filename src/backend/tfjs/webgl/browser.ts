// The one headless browser of this process: starting it, calling it synchronously, and ending it.
import type { ChildProcess, SpawnOptions } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { stripVTControlCharacters } from 'node:util';
import { CheckError } from '../../../core/errors.js';
import { childProcess } from '../../../core/on-demand.js';
import { type DeviceKind, Unavailable } from '../../backend.js';
import { findPackage } from '../../peers.js';
import { SOFTWARE } from '../../webgpu/drivers.js';
import { drive, type DriverData, type DriverReply, type Started } from './driver.js';
import { type Launch, launches, whyNoWebGl } from './launch.js';
import { type ContextInfo, type Outcome, setUpPage, type Wire } from './page.js';

/** The browser, or its GPU process, has died or stopped answering. The next check gets a new one. */
export class BrowserLost extends CheckError {
  override name = 'BrowserLost';

  constructor(cause: string) {
    super(`The browser that tfjs-webgl draws in was lost: ${cause}.`, { fatal: true });
  }
}

/** Playwright's messages go on for pages. This keeps the first line, and what the browser's log says of its end. */
function causeIn(problem: string): string {
  const text = stripVTControlCharacters(problem);
  const clues = text.match(/error while loading.*|(?<=<)process did exit: .*(?=>)/g) ?? [];
  const headline = text.replace(/\n.*/s, '').replace(/^[\w.]+: |\s+$/g, '');
  return [...new Set([headline, ...clues])].join('; ');
}

/**
 * Ends the browser and removes its folder if this process is killed, and can do neither. A browser exits by itself
 * when its pipe closes, but not while its GPU process is stuck in a shader. The shell waits for its input to end.
 */
function startGuard(pid: number, folder: string): ChildProcess | undefined {
  if (process.platform === 'win32') return undefined;
  const script = 'read line; kill -s KILL -- "-$1"; sleep 1; rm -rf -- "$2"';
  const options = { stdio: ['pipe', 'ignore', 'ignore'], detached: true } satisfies SpawnOptions;
  const guard = childProcess().spawn('/bin/sh', ['-c', script, 'tensorcheck-guard', String(pid), folder], options);
  guard.on('error', () => {}).unref();
  (guard.stdin as Socket | null)?.unref();
  return guard;
}

/** A started thread, and the means to end it together with its browser. */
function startDriver(playwright: string, launch: Launch) {
  const { MessageChannel, receiveMessageOnPort, Worker } = process.getBuiltinModule('node:worker_threads');
  const { port1, port2 } = new MessageChannel();
  const answered = new Int32Array(new SharedArrayBuffer(4));
  // The browser's profile goes here, and is removed with it.
  const folder = mkdtempSync(join(tmpdir(), 'tensorcheck-'));
  const thread = new Worker(`(${String(drive)})(require)`, {
    eval: true,
    execArgv: [],
    env: { ...process.env, NODE_OPTIONS: '', TMPDIR: folder, TEMP: folder },
    workerData: { playwright, launch, setUp: `(${String(setUpPage)})()`, port: port2, answered } satisfies DriverData,
    transferList: [port2],
  });
  let pid: number | undefined;
  let guard: ChildProcess | undefined;

  const stop = () => {
    process.off('exit', stop);
    try {
      // The browser leads a process group, which takes in a GPU process that is stuck in a shader.
      if (pid) process.kill(process.platform === 'win32' ? pid : -pid, 'SIGKILL');
    } catch {
      // It has ended already.
    }
    pid = undefined;
    guard?.kill('SIGKILL');
    void thread.terminate();
    try {
      rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
    } catch {
      // A dying process may still hold a file, and the folder is a temporary one.
    }
  };
  process.on('exit', stop);
  // Without a listener, an error in the thread would end the program. The call that it leaves unanswered times out.
  thread.on('error', () => {});

  const started = once(thread, 'message').then(
    ([message]: Started[]): Started => {
      if (message && 'pid' in message) {
        pid = message.pid;
        guard = startGuard(pid, folder);
      }
      thread.unref();
      return message ?? { problem: 'it said nothing' };
    },
    (error: Error): Started => ({ problem: error.message }),
  );
  const ask = (calls: string, timeoutMs: number) => {
    Atomics.store(answered, 0, 0);
    port1.postMessage(calls);
    Atomics.wait(answered, 0, 0, timeoutMs);
    return receiveMessageOnPort(port1)?.message as DriverReply | undefined;
  };
  return { started, ask, stop };
}

export class Browser {
  /** The draw calls that the page has made on a live context. */
  draws = 0;
  /** How long one batch of calls may take. */
  timeoutMs = 60_000;
  lost: BrowserLost | undefined;
  readonly pid: number;
  readonly description: string;
  readonly kind: DeviceKind;

  constructor(
    private readonly driver: ReturnType<typeof startDriver>,
    readonly launch: Launch,
    readonly context: ContextInfo,
    { pid, version }: { pid: number; version: string },
  ) {
    this.pid = pid;
    const { renderer, slow } = context;
    this.description = `${renderer || 'an unnamed renderer'} in Chromium ${version}`;
    this.kind = slow || !renderer || SOFTWARE.test(renderer) ? 'software' : 'hardware';
  }

  private lose(cause: string): BrowserLost {
    this.driver.stop();
    return (this.lost = new BrowserLost(cause));
  }

  /** Makes a list of calls, given as JSON, and gives the result of the last. It blocks until they are made. */
  run(calls: string): Wire {
    if (this.lost) throw this.lost;
    const reply = this.driver.ask(calls, this.timeoutMs);
    if (!reply) throw this.lose(`it did not answer within ${this.timeoutMs} ms. If it is only slow, raise timeoutMs`);
    if ('problem' in reply) throw this.lose(causeIn(reply.problem));
    if ('thrown' in reply) throw new Error(`The browser refused a WebGL call: ${reply.thrown.replace(/\n.*/s, '')}`);
    const { result, draws, contextLost } = JSON.parse(reply.outcome) as Outcome;
    if (contextLost) throw this.lose('it lost its WebGL context, as it does when its GPU process dies or hangs');
    this.draws += draws;
    return result;
  }
}

async function startBrowser(): Promise<Browser> {
  const playwright = findPackage('playwright-core');
  const absence = whyNoWebGl();
  if (absence || !playwright) throw new Unavailable(absence);
  const problems: string[] = [];
  for (const launch of launches()) {
    const driver = startDriver(playwright, launch);
    const started = await driver.started;
    if ('pid' in started && started.context) return new Browser(driver, launch, started.context, started);
    driver.stop();
    const problem = 'problem' in started ? `did not start (${causeIn(started.problem)})` : 'has no WebGL 2';
    problems.push(`${launch.executablePath} ${problem}.`);
  }
  throw new Unavailable(`${problems.join(' ')} Install Chrome or Chromium, or set CHROME_PATH to one that works.`);
}

let current: Promise<Browser> | undefined;

/** The browser of this process. It is started on first use, and again only after it has been lost. */
export async function sharedBrowser(): Promise<Browser> {
  const pending = (current ??= startBrowser());
  const browser = await pending.catch((error: unknown) => {
    current = undefined;
    throw error;
  });
  if (!browser.lost) return browser;
  if (current === pending) current = undefined;
  return sharedBrowser();
}
