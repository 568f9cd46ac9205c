// A WebGL 2 context in Node whose calls are made in the browser. TensorFlow.js's own WebGL backend runs on it
// unchanged, in the same process as the test, so closures, flags and custom kernels work as on any other backend.
import type { Browser } from './browser.js';
import type { Call, Wire } from './page.js';

/** Stands for an object in the page, such as a texture. */
class Handle {
  constructor(readonly id: number) {}
}

/** What these give is only passed to later calls, so a handle can stand for it at once. */
const CREATES = /^(create|fenceSync$|get(Uniform|Attrib)Location$)/;
/** These write into the array that they are given. */
const FILLS = /^(readPixels|getBufferSubData)$/;
/** These have an answer to wait for. All other calls are only queued, since each trip to the browser takes time. */
const ASKS = /^(get|is|check)/;
const MAX_QUEUED_CHARACTERS = 2 ** 23;

const bytesOf = (view: ArrayBufferView) => Buffer.from(view.buffer, view.byteOffset, view.byteLength);

function decode(wire: Wire): unknown {
  if (typeof wire !== 'object' || wire === null) return wire;
  if ('constants' in wire) return wire.constants;
  if (!('array' in wire)) return wire;
  const Type = Reflect.get(globalThis, wire.array) as Uint8ArrayConstructor;
  return new Type(new Uint8Array(Buffer.from(String(wire.bytes), 'base64')).buffer);
}

export class RemoteContext {
  readonly gl: WebGL2RenderingContext;
  bytesUploaded = 0;
  private queue: string[] = [];
  private queuedCharacters = 0;
  private handles = 0;

  constructor(readonly browser: Browser) {
    const { constants, methods } = browser.context;
    const forwarded = methods.map((method) => [method, (...args: unknown[]) => this.call(method, args)] as const);
    const gl: Partial<WebGL2RenderingContext> = {
      ...constants,
      ...Object.fromEntries(forwarded),
      // A lost context is thrown as an error, which TensorFlow.js would otherwise answer by making one in Node.
      isContextLost: () => false,
      // The read that follows a fence waits for the GPU anyway, so polling would only add trips.
      clientWaitSync: () => this.gl.ALREADY_SIGNALED,
    };
    this.gl = gl as WebGL2RenderingContext;
  }

  private encode(value: unknown, toFill: boolean): Wire {
    if (value instanceof Handle) return { handle: value.id };
    if (Array.isArray(value)) return value.map((item) => this.encode(item, toFill));
    if (Object.is(value, -0)) return { number: '-0' };
    if (typeof value === 'number' && !Number.isFinite(value)) return { number: String(value) };
    if (!ArrayBuffer.isView(value)) return (value ?? null) as Wire;
    const array = value.constructor.name;
    if (toFill) return { array, bytes: (value as Uint8Array).length };
    this.bytesUploaded += value.byteLength;
    return { array, bytes: bytesOf(value).toString('base64') };
  }

  private flush(): unknown {
    const calls = `[${this.queue.join()}]`;
    this.queue = [];
    this.queuedCharacters = 0;
    return decode(this.browser.run(calls));
  }

  private call(method: string, args: readonly unknown[]): unknown {
    const handle = CREATES.test(method) ? new Handle(this.handles++) : undefined;
    const target = FILLS.test(method) ? args.find(ArrayBuffer.isView) : undefined;
    const wires = args.map((arg) => this.encode(arg, target !== undefined));
    const json = JSON.stringify((handle ? [method, wires, handle.id] : [method, wires]) satisfies Call);
    this.queue.push(json);
    this.queuedCharacters += json.length;
    if (handle) return handle;
    if (target) return void bytesOf(target).set(bytesOf(this.flush() as ArrayBufferView));
    if (ASKS.test(method)) return this.flush();
    return this.queuedCharacters > MAX_QUEUED_CHARACTERS ? void this.flush() : undefined;
  }

  /** Waits until every queued call has reached the GPU process. It throws if the browser has been lost. */
  settle(): void {
    this.gl.getError();
  }
}
