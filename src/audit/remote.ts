// The audit's end of the line to a backend that runs in a child process (see worker.ts).
import { type ChildProcess, fork } from 'node:child_process';
import { extname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Unavailable } from '../backend/backend.js';
import { CheckError, messageOf } from '../core/errors.js';
import { mapTensors, tensorsIn } from '../tensor/traverse.js';
import { startDeadline } from './deadline.js';
import { AUDIT_DTYPES, isAuditDType } from './operation.js';
import type { Answer, Callee, Device, Greeting, Packed, Reply, Request, Worn } from './protocol.js';

// By way of the parent folder, since the build moves this module into another.
const WORKER = fileURLToPath(new URL(`../audit/worker${extname(import.meta.url)}`, import.meta.url));
const START_MS = 120_000;
const STDERR_KEPT = 2000;

/** Node's options that load code, such as a TypeScript loader. Others (`--eval`, `--inspect`) are the parent's alone. */
function loaderOptions(): string[] {
  const loading = /^(-r|-C|--(require|import|loader|conditions|experimental-loader))$/;
  const whole = /^--((require|import|loader|conditions)=|(no-)?experimental-(?!test)|preserve-symlinks)/;
  return process.execArgv.filter(
    (arg, i, all) => loading.test(arg) || loading.test(all[i - 1] ?? '') || whole.test(arg),
  );
}

type Silence = { readonly status: 'crashed' | 'hung'; readonly message: string };

/** One child process, which is asked one thing at a time. */
class Child {
  alive = true;
  private stderr = '';
  private readonly process: ChildProcess;
  private listener: ((message: unknown) => void) | undefined;

  constructor(backend: string) {
    this.process = fork(WORKER, [backend.slice('tfjs-'.length)], {
      execArgv: loaderOptions(),
      serialization: 'advanced',
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    this.process.stderr?.on('data', (text) => (this.stderr = (this.stderr + String(text)).slice(-STDERR_KEPT)));
    this.process.on('message', (message) => this.listener?.(message));
    this.process.on('error', (error) => this.ended(messageOf(error)));
    this.process.on('close', (code, signal) => this.ended(signal ?? `status ${code}`));
    // A child in an endless loop would not notice that its parent is gone.
    process.setMaxListeners(process.getMaxListeners() + 1).on('exit', this.kill);
  }

  readonly kill = (): void => {
    if (!this.alive) return;
    this.alive = false;
    this.process.kill('SIGKILL');
    process.off('exit', this.kill).setMaxListeners(process.getMaxListeners() - 1);
  };

  private ended(cause: string): void {
    this.kill();
    this.listener?.({ status: 'crashed', message: `the process ended (${cause}) ${this.stderr.trim()}`.trim() });
  }

  /** The child's next message, after sending the request if there is one. */
  next<T>(timeoutMs: number, request?: Request): Promise<T | Silence> {
    return new Promise((resolve) => {
      this.stderr = '';
      if (request) this.process.send(request);
      const cancel = startDeadline(this.process.pid, timeoutMs, () => {
        this.kill();
        this.listener?.({ status: 'hung', message: `it did not finish within ${timeoutMs} ms` });
      });
      this.listener = (message) => {
        cancel();
        this.listener = undefined;
        resolve(message as T);
      };
    });
  }
}

type Manner = Partial<Pick<Request, 'fresh' | 'haste'>> & { readonly timeoutMs: number };

const pack = (args: readonly unknown[]) =>
  mapTensors(args, ({ dtype, shape, data }): Packed => ({
    $tensor: { dtype, shape, data: data as ArrayLike<number> },
  }));

/** A TensorFlow.js backend in a process of its own, which is replaced when it crashes or hangs. Calls must not overlap. */
export class Remote {
  dispatches = 0;
  tensorsLeft = 0;
  private child: Child | undefined;
  private device: Device | undefined;
  private closed = false;

  constructor(readonly name: string) {}

  private async start(): Promise<{ child: Child; device: Device }> {
    if (this.closed) throw new CheckError('The audit has ended.', { fatal: true });
    if (this.child?.alive && this.device) return { child: this.child, device: this.device };
    const child = (this.child = new Child(this.name));
    const greeting = await child.next<Greeting>(START_MS);
    if ('device' in greeting) return { child, device: (this.device = greeting) };
    child.kill();
    if ('missing' in greeting) throw new Unavailable(greeting.missing);
    throw new CheckError(`${this.name} did not start: ${greeting.message}`, { fatal: true });
  }

  /** Rejects with `Unavailable` if the backend is missing. */
  async open(): Promise<Device> {
    return (await this.start()).device;
  }

  async call(callee: Callee, args: readonly unknown[], manner: Manner): Promise<Answer> {
    const { fresh = false, haste = 'none', timeoutMs } = manner;
    const { child } = await this.start();
    const unusable = (problem: string) => new CheckError(`The row for ${callee.op} cannot run: ${problem}`);
    const alien = tensorsIn(args).find(({ dtype }) => !isAuditDType(dtype));
    if (alien) throw unusable(`TensorFlow.js has no ${alien.dtype}. Generate one of: ${AUDIT_DTYPES.join(', ')}.`);
    const reply = await child
      .next<Reply | Worn>(timeoutMs, { callee, args: pack(args), fresh, haste })
      .catch((error) => {
        throw unusable(`its arguments must be tensors and plain data (${messageOf(error)}).`);
      });
    if ('status' in reply) return reply;
    if ('worn' in reply) {
      child.kill();
      return this.call(callee, args, manner);
    }
    this.dispatches += reply.dispatches;
    this.tensorsLeft += reply.tensorsLeft;
    if (reply.answer.status === 'unusable') throw unusable(reply.answer.message);
    return reply.answer;
  }

  close(): void {
    this.closed = true;
    this.child?.kill();
  }
}
