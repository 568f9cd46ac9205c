// A finding as a program that needs only TensorFlow.js. It is valid both as an ES module and as CommonJS.
import { indent } from '../report/table.js';
import { showScalar } from '../tensor/print.js';
import { type Saved, showIdentity } from './finding.js';
import type { Target } from './judge.js';
import { argumentList, listLiteral, literal } from './literal.js';
import type { Callee, Device, DriverSetup } from './protocol.js';
import type { Verdict } from './subject.js';

interface Circumstances extends Device {
  readonly verdict: Verdict;
  readonly callee: Callee;
  readonly timeoutMs: number;
}

const UNSTABLE_TRIES = 50;

const comment = (text: string) => `// ${text.replace(/\s+/g, ' ')}`;

function driverLines({ env, loader }: DriverSetup): string[] {
  const assign = `Object.assign(process.env, ${literal(env ?? {})});`;
  if (!loader) return env ? [assign] : [];
  return [
    "// The software driver that the audit used. Where it is absent, the system's own is used.",
    `const loader = ${literal(loader)};`,
    "if ((await import('node:fs')).existsSync(loader)) {",
    `  ${assign}`,
    '  try { process.dlopen({ exports: {} }, loader, 0x1002); } catch { /* It is no addon, but it stays loaded. */ }',
    '}',
  ];
}

function webgpuLines(driver: DriverSetup = { flags: [] }): string[] {
  return [
    ...driverLines(driver),
    "const { create, globals } = await import('webgpu');",
    `const dawn = create(${literal(driver.flags)});`,
    `const gpu = { requestAdapter: () => dawn.requestAdapter(${driver.request ? literal(driver.request) : ''}) };`,
    "Object.defineProperty(Object.assign(globalThis, globals), 'navigator', { value: { gpu, userAgent: '' } });",
  ];
}

function setUp(backend: string, { driver, callee }: Circumstances): string[] {
  const name = backend.slice('tfjs-'.length);
  const load =
    name === 'tensorflow'
      ? "await import('@tensorflow/tfjs-node-gpu').catch(() => import('@tensorflow/tfjs-node'));"
      : `await import('@tensorflow/tfjs-backend-${name}');`;
  return [
    ...(name === 'webgpu' ? webgpuLines(driver) : []),
    "const tf = await import('@tensorflow/tfjs-core');",
    load,
    ...(callee.module ? [`const own = await import(${literal(callee.module)});`] : []),
    `if (!(await tf.setBackend('${name}'))) throw new Error('The ${name} backend did not start.');`,
    ...(name === 'webgpu'
      ? ["tf.env().set('WEBGPU_CPU_FORWARD', false); // Or small tensors never reach the GPU."]
      : []),
    ...(callee.source ? [`const own = ${callee.source};`] : []),
  ];
}

/** A loop that never yields can be stopped only from another thread. */
function watchdog(timeoutMs: number): string[] {
  const stop = `require('fs').writeSync(1, 'got nothing in ${timeoutMs} ms\\n'); process.kill(process.pid, 'SIGKILL');`;
  const code = `import('node:module').then(({ createRequire }) => setTimeout((require) => { ${stop} }, ${timeoutMs}, createRequire(process.execPath)))`;
  return [`new (await import('node:worker_threads')).Worker(${literal(code)}, { eval: true });`];
}

function targetLiteral({ dtype, shape, data, error }: Target): string {
  const isWhole = (value: number) => dtype === 'int32' || (!dtype && Number.isInteger(value));
  const values = listLiteral(data.map((value) => showScalar(value, isWhole(value) ? 'int32' : 'float32')));
  // Rounded down, so that whatever the audit refused, the script refuses too.
  const bounds = error.map((bound) =>
    bound === Infinity ? 'Infinity' : String(Number((bound * 0.99).toPrecision(3))),
  );
  const within = error.some((bound) => bound > 0) ? `, within: ${listLiteral(bounds)}` : '';
  return `{ ${dtype ? `dtype: ${literal(dtype)}, ` : ''}shape: ${literal(shape)}, values: ${values}${within} }`;
}

const READ = [
  'const got = [];',
  'for (const t of result instanceof tf.Tensor ? [result] : Object.values(result))',
  '  got.push({ dtype: t.dtype, shape: t.shape, values: Array.from(await t.data()) });',
  "console.log('got', ...got);",
];

/** What is wrong, for each kind of fault. Looking at that alone, a script passes once its own fault is mended. */
const CHECKS = {
  shape: ['`${got[k].shape}` !== `${e.shape}` || got[k].values.length !== e.values.length'],
  dtype: ['e.dtype && got[k].dtype !== e.dtype'],
  value: [
    'e.values.some((value, i) => {',
    '  const [actual, within] = [got[k].values[i], e.within?.[i] ?? 0];',
    "  const wanted = got[k].dtype === 'int32' ? value : Math.fround(value);",
    '  return within < Infinity && !Object.is(actual, wanted) && !(Math.abs(actual - wanted) <= within);',
    '})',
  ],
};

function trial({ calls, kind }: Saved, { verdict, callee }: Circumstances): string[] {
  const name = callee.source ? 'own' : `${callee.module ? 'own' : 'tf'}.${callee.op}`;
  const call = (args: readonly unknown[]) => `await ${name}(${argumentList(args)})`;
  const before = calls
    .slice(0, -1)
    .flatMap((args) => [
      "tf.engine().startScope(); // This call's leftovers matter to the next.",
      `for (const t of [${call(args)}].flatMap((r) => (r instanceof tf.Tensor ? r : Object.values(r)))) await t.data();`,
      'tf.engine().endScope();',
    ]);
  const run = [...before, `const result = ${call(calls.at(-1)!)};`, ...READ];
  if (verdict.status === 'device error') {
    return [
      "tf.backend().device.pushErrorScope('validation');",
      ...run,
      'const error = await tf.backend().device.popErrorScope();',
      'if (error) throw new Error(error.message);',
    ];
  }
  if (verdict.status === 'threw') return run;
  // Damage to a heap may show only when its blocks are freed.
  if (verdict.status !== 'returned') return ['tf.engine().startScope();', ...run, 'tf.engine().endScope();'];
  const check = CHECKS[(kind === 'unstable' ? verdict.faults[0]!.kind : kind) as keyof typeof CHECKS].join('\n');
  return [
    ...run,
    `const wrong = (e, k) => ${check};`,
    'if (got.length !== expected.length || expected.some(wrong)) process.exit(1);',
  ];
}

/** The script prints what it expected and what it got, and exits with 0 only once the fault is gone. */
export function scriptFor(finding: Saved & { readonly message: string }, circumstances: Circumstances): string {
  const { verdict, device, version, timeoutMs } = circumstances;
  const once = trial(finding, circumstances);
  const scoped = ['tf.engine().startScope();', ...once, 'tf.engine().endScope();'].join('\n');
  const body = [
    ...setUp(finding.backend, circumstances),
    ...(verdict.status === 'hung' ? watchdog(timeoutMs) : []),
    '',
    ...(finding.against ? [`// What ${finding.against} gives.`] : []),
    `const expected = [${verdict.targets?.map(targetLiteral).join(', ') ?? "'a result or an error'"}];`,
    "console.log('expected', ...expected);",
    ...(finding.kind === 'unstable'
      ? [`for (let round = 0; round < ${UNSTABLE_TRIES}; round++) {`, indent(scoped), '}']
      : once),
    'process.exit(0);',
  ];
  // A user's source is left as it is, since indenting would change a string that spans lines.
  const lines = body.map((line) => (line.startsWith('const own =') ? `  ${line}` : indent(line)));
  return [
    comment(`${showIdentity(finding)}: ${finding.message}`),
    comment(`TensorFlow.js ${version}, ${device}`),
    '(async () => {',
    ...lines,
    '})().catch((error) => {',
    "  console.log('got', error);",
    '  process.exit(1);',
    '});',
    '',
  ].join('\n');
}
