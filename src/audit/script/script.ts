// A finding as a program that needs only TensorFlow.js, and for WebGL a browser. It is valid both as an ES module and
// as CommonJS.
import type { TfjsName } from '../../backend/tfjs/engines.js';
import type { Launch } from '../../backend/tfjs/webgl/launch.js';
import { indent } from '../../report/table.js';
import { showScalar } from '../../tensor/print.js';
import type { Complaint, Examination } from '../examiner.js';
import { type Saved, showIdentity } from '../finding.js';
import type { Target } from '../judge.js';
import type { Callee, Device } from '../protocol.js';
import { argumentList, listLiteral, literal } from './literal.js';
import { activationLines, nodeSetUp } from './node-set-up.js';

interface Circumstances extends Device {
  readonly status: Examination['status'];
  readonly complaint: Complaint;
  readonly callee: Callee;
  readonly timeoutMs: number;
}

const UNSTABLE_TRIES = 50;

const comment = (text: string) => `// ${text.replace(/\s+/g, ' ')}`;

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
  "await print('got', ...got);",
];

/** What is wrong, for each kind of fault. Looking at that alone, a script passes once its own fault is mended. */
function wrongness({ kind }: Complaint): string {
  if (kind === 'shape') return '`${got[k].shape}` !== `${e.shape}` || got[k].values.length !== e.values.length';
  if (kind === 'dtype') return 'e.dtype && got[k].dtype !== e.dtype';
  return [
    'e.values.some((value, i) => {',
    '  const actual = got[k].values[i];',
    '  const within = e.within?.[i] ?? 0;',
    "  const wanted = got[k].dtype === 'int32' ? value : Math.fround(value);",
    '  return within < Infinity && !Object.is(actual, wanted) && !(Math.abs(actual - wanted) <= within);',
    '})',
  ].join('\n');
}

/** Statements that make the calls once, and return 1 or throw if the fault shows. */
function attempt({ calls }: Saved, { status, complaint, callee, browser }: Circumstances): string[] {
  const name = callee.source ? 'own' : `${callee.module ? 'own' : 'tf'}.${callee.op}`;
  const call = (args: readonly unknown[] = []) => `await ${name}(${argumentList(args)})`;
  const before = calls
    .slice(0, -1)
    .flatMap((args) => [
      "tf.engine().startScope(); // This call's leftovers matter to the next.",
      `for (const t of [${call(args)}].flatMap((r) => (r instanceof tf.Tensor ? r : Object.values(r)))) await t.data();`,
      'tf.engine().endScope();',
    ]);
  const run = [...before, `const result = ${call(calls.at(-1))};`, ...READ];
  if (status === 'device error') {
    return [
      "tf.backend().device.pushErrorScope('validation');",
      ...run,
      'const error = await tf.backend().device.popErrorScope();',
      'if (error) throw new Error(error.message);',
    ];
  }
  if (status === 'threw') return run;
  if (complaint.kind === 'hazard') return [...run, 'await print(...hazards);', 'if (hazards.length > 0) return 1;'];
  if (status === 'crashed' && browser) return [...run, 'if (tf.backend().gpgpu.gl.isContextLost()) return 1;'];
  // Damage to a heap may show only when its blocks are freed.
  if (status !== 'returned') return ['tf.engine().startScope();', ...run, 'tf.engine().endScope();'];
  return [
    ...run,
    `const wrong = (e, k) => ${wrongness(complaint)};`,
    'if (got.length !== expected.length || expected.some(wrong)) return 1;',
  ];
}

/** Statements that need `tf` and `print`, and return the exit status. */
function trial(finding: Saved, circumstances: Circumstances): string[] {
  const { complaint, callee } = circumstances;
  const once = attempt(finding, circumstances);
  const scoped = ['tf.engine().startScope();', ...once, 'tf.engine().endScope();'].join('\n');
  return [
    ...(callee.source ? [`const own = ${callee.source};`] : []),
    '',
    ...(finding.against ? [`// What ${finding.against} gives.`] : []),
    `const expected = [${complaint.targets?.map(targetLiteral).join(', ') ?? "'a result or an error'"}];`,
    "await print('expected', ...expected);",
    ...(finding.kind === 'unstable'
      ? [`for (let round = 0; round < ${UNSTABLE_TRIES}; round++) {`, indent(scoped), '}']
      : once),
    'return 0;',
  ];
}

/** A user's source is left as it is, since indenting would change a string that spans lines. */
const indented = (lines: readonly string[]) =>
  lines.map((line) => (/^ *const own =/.test(line) ? `  ${line}` : indent(line)));

/** Runs the statements in a page with TensorFlow.js's own browser builds, so that tensorcheck has no part in it. */
function inBrowser({ executablePath, args, env }: Launch, statements: readonly string[]): string[] {
  return [
    "const { chromium } = await import('playwright-core');",
    "const { resolve } = (await import('node:module')).createRequire(process.argv[1]);",
    'const browser = await chromium.launch({',
    `  executablePath: process.env.CHROME_PATH || ${literal(executablePath)},`,
    `  args: ${literal(args)},`,
    `  env: Object.assign({}, process.env, ${literal(env)}),`,
    '});',
    'const page = await browser.newPage();',
    "await page.exposeFunction('printInNode', print);",
    "await page.addScriptTag({ path: resolve('@tensorflow/tfjs-core/dist/tf-core.min.js') });",
    "await page.addScriptTag({ path: resolve('@tensorflow/tfjs-backend-webgl/dist/tf-backend-webgl.min.js') });",
    'return page.evaluate(async () => {',
    ...indented([
      'const print = printInNode;',
      "tf.env().set('SOFTWARE_WEBGL_ENABLED', true);",
      ...activationLines('webgl'),
      ...statements,
    ]),
    '});',
  ];
}

/** The script prints what it expected and what it got, and exits with 0 only once the fault is gone. */
export function scriptFor(finding: Saved & { readonly message: string }, circumstances: Circumstances): string {
  const { status, device, version, timeoutMs, driver, browser, callee } = circumstances;
  const name = finding.backend.slice('tfjs-'.length) as TfjsName;
  const limit = status === 'hung' ? watchdog(timeoutMs) : [];
  const statements = trial(finding, circumstances);
  const body =
    browser && !callee.module
      ? [...limit, ...inBrowser(browser, statements)]
      : [...nodeSetUp(name, driver, callee.module), ...limit, ...statements];
  return [
    comment(`${showIdentity(finding)}: ${finding.message}`),
    comment(`TensorFlow.js ${version}, ${device}`),
    '(async () => {',
    ...indented(['const print = console.log;', ...body]),
    '})().then(process.exit, (error) => {',
    "  console.log('got', error);",
    '  process.exit(1);',
    '});',
    '',
  ].join('\n');
}
