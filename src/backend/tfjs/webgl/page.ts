// The part of the WebGL bridge that runs in the browser: it holds the real context, and makes the calls it is sent.

/** An argument or a result as JSON. Objects of WebGL stay in the page, and are named by a number. */
export type Wire =
  | string
  | number
  | boolean
  | null
  | readonly Wire[]
  | { readonly handle: number }
  /** NaN, an infinity or -0, which JSON lacks. */
  | { readonly number: string }
  /** A typed array with its bytes in base64, or, for a call to fill, with its length alone. */
  | { readonly array: string; readonly bytes: string | number }
  | { readonly constants: Readonly<Record<string, number>> };

/** A method of the context, its arguments, and the handle under which to keep its result. */
export type Call = readonly [method: string, args: readonly Wire[], keepAs?: number];

export interface Outcome {
  /** What the last call returned, or the array that it filled. */
  readonly result: Wire;
  readonly draws: number;
  readonly contextLost: boolean;
}

export interface ContextInfo {
  readonly renderer: string;
  /** Whether the browser itself calls the context slow, as it does for a software one. */
  readonly slow: boolean;
  readonly constants: Readonly<Record<string, number>>;
  readonly methods: readonly string[];
}

/**
 * Makes a context, and the global function `runCalls`, which takes a list of `Call` and gives an `Outcome`, both as
 * JSON. Its source text is sent to the page, so it may use nothing from outside itself.
 */
export function setUpPage(): ContextInfo | undefined {
  const contextFor = (failIfMajorPerformanceCaveat: boolean) =>
    new OffscreenCanvas(1, 1).getContext('webgl2', {
      alpha: false,
      antialias: false,
      premultipliedAlpha: false,
      depth: false,
      stencil: false,
      failIfMajorPerformanceCaveat,
    });
  const fast = contextFor(true);
  const gl = fast ?? contextFor(false);
  if (!gl) return undefined;

  const membersOf = (object: object, type: string) => {
    const members: [string, number][] = [];
    for (const key in object) if (typeof object[key as never] === type) members.push([key, object[key as never]]);
    return members;
  };
  const objects = new Map<number, unknown>();

  function decode(wire: Wire): unknown {
    if (typeof wire !== 'object' || wire === null) return wire;
    if ('handle' in wire) return objects.get(wire.handle) ?? null;
    if ('number' in wire) return Number(wire.number);
    if (!('array' in wire)) return (wire as Wire[]).map(decode);
    const Type = Reflect.get(globalThis, wire.array) as Uint8ArrayConstructor;
    if (typeof wire.bytes === 'number') return new Type(wire.bytes);
    const text = atob(wire.bytes);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return new Type(bytes.buffer);
  }

  function encode(value: unknown): Wire {
    if (typeof value !== 'object' || value === null) return (value ?? null) as Wire;
    if (!ArrayBuffer.isView(value)) return { constants: Object.fromEntries(membersOf(value, 'number')) };
    const bytes = new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
    let text = '';
    // In pieces, since a call takes only so many arguments.
    for (let at = 0; at < bytes.length; at += 8192) text += String.fromCharCode(...bytes.subarray(at, at + 8192));
    return { array: value.constructor.name, bytes: btoa(text) };
  }

  const runCalls = (json: string): string => {
    let last: unknown;
    let draws = 0;
    for (const [method, wires, keepAs] of JSON.parse(json) as Call[]) {
      const args = wires.map(decode);
      last = Reflect.apply(Reflect.get(gl, method) as () => unknown, gl, args);
      if (keepAs !== undefined) objects.set(keepAs, last);
      if (method === 'readPixels' || method === 'getBufferSubData') last = args.find(ArrayBuffer.isView);
      if (method.startsWith('delete')) objects.delete((wires[0] as { handle: number } | null)?.handle ?? -1);
      if (/^draw(Elements|Arrays)/.test(method)) draws++;
    }
    return JSON.stringify({ result: encode(last), draws, contextLost: gl.isContextLost() } satisfies Outcome);
  };
  Object.assign(globalThis, { runCalls });

  const debugInfo = gl.getExtension('WEBGL_debug_renderer_info');
  return {
    renderer: debugInfo ? String(gl.getParameter(debugInfo.UNMASKED_RENDERER_WEBGL)) : '',
    slow: !fast,
    constants: Object.fromEntries(membersOf(gl, 'number')),
    methods: membersOf(gl, 'function').map(([name]) => name),
  };
}
