// `tensorcheck doctor`: tries each backend, and shows its device or how to mend it.
import { parseArgs } from 'node:util';
import { type Backend, BACKEND_NAMES, type DeviceKind, Unavailable } from '../backend/backend.js';
import { backendNamed } from '../backend/by-name.js';
import { toHost } from '../backend/read.js';
import { loadCore } from '../backend/tfjs/load.js';
import { CUDA_VARIABLES } from '../backend/tfjs/native.js';
import { refusals } from '../backend/webgpu/drivers.js';
import { GpuSession } from '../backend/webgpu/session.js';
import { assertClose } from '../check/assert-close.js';
import { readEnvironment } from '../check/environment.js';
import { unmetRequirement } from '../check/sessions.js';
import { messageOf } from '../core/errors.js';
import { sample } from '../core/sample.js';
import { table } from '../report/table.js';
import type { HostTensor } from '../tensor/host-tensor.js';
import { tensors } from '../tensor/tensors.js';

type Diagnosis = { readonly name: string } & (
  | {
      readonly status: 'ok';
      readonly device: string;
      readonly kind: DeviceKind;
      readonly driver?: string;
      /** The environment variables that decide how it computes. */
      readonly variables?: Readonly<Record<string, string | undefined>>;
    }
  | { readonly status: 'missing' | 'broken'; readonly problem: string }
);

/** The simulator is given its tensors by the host, so they alone do not show that it can run a shader. */
async function dispatchSomething(session: GpuSession): Promise<void> {
  const pipeline = await session.gpu.pipeline('@compute @workgroup_size(1) fn main() {}');
  await session.run(() =>
    session.queue.run((batch) => {
      batch.dispatch(pipeline, [], [1]);
      return () => {};
    }),
  );
}

/** Opens a backend and has it compute something, since one that opens may still not work. */
async function examine(backend: Backend): Promise<Diagnosis> {
  const { name } = backend;
  try {
    const session = await backend.open({ allowed: () => true, timeoutMs: 20_000 });
    try {
      const [x] = sample(tensors({ shape: [9, 9] }), { count: 1, seed: 1 }) as [HostTensor];
      const result = await session.run((place) => {
        if (!name.startsWith('tfjs')) return toHost(place(x));
        const tf = loadCore();
        return toHost(tf.neg(tf.neg(place(x) as never)));
      });
      await assertClose(result, x, 'exact').catch((cause: unknown) => {
        throw new Error(`a test tensor came back wrong. ${messageOf(cause)}`, { cause });
      });
      if (session instanceof GpuSession && session.simulator) await dispatchSomething(session);
      const driver = session instanceof GpuSession ? session.gpu.origin : undefined;
      const cuda = Object.keys(CUDA_VARIABLES).map((variable) => [variable, process.env[variable]] as const);
      const variables = name === 'tfjs-tensorflow' ? Object.fromEntries(cuda) : undefined;
      return { name, status: 'ok', device: session.device, kind: session.kind, driver, variables };
    } finally {
      await session.close();
    }
  } catch (error) {
    return { name, status: error instanceof Unavailable ? 'missing' : 'broken', problem: messageOf(error) };
  }
}

function row(found: Diagnosis): string[] {
  if (found.status !== 'ok') return [found.name, found.status, '', found.problem];
  const variables = Object.entries(found.variables ?? {}).map(([variable, value]) => `${variable}=${value}`);
  const details = [found.device, found.driver && `from ${found.driver}`, ...variables];
  return [found.name, 'ok', found.kind, details.filter(Boolean).join(', ')];
}

/** Returns the exit status: 1 if a backend is there but broken, or if `webgpu` does not meet `TENSORCHECK_REQUIRE`. */
export async function doctor(args: string[]): Promise<number> {
  const { values } = parseArgs({ args, options: { json: { type: 'boolean' } } });
  const { require } = readEnvironment();
  const backends: Diagnosis[] = [];
  for (const name of BACKEND_NAMES) backends.push(await examine(backendNamed('doctor', name)));
  const heading = ['backend', 'status', 'kind', 'device, or what to do'];
  // Another driver may have stood in, and then nothing above says why the GPU is not used.
  const refused = refusals();
  const remarks = refused.map((reason) => `\nA driver of the system was refused: ${reason}. Update or remove it.`);
  if (values.json) console.log(JSON.stringify({ version: 1, backends, refused }, null, 2));
  else console.log([table([heading, ...backends.map(row)]), ...remarks].join('\n'));

  const gpu = backends.find(({ name }) => name === 'webgpu');
  const unmet = require !== undefined && (gpu?.status !== 'ok' || unmetRequirement(require, gpu.kind));
  if (unmet) console.error(`TENSORCHECK_REQUIRE=${require} is not met.`);
  return unmet || backends.some(({ status }) => status === 'broken') ? 1 : 0;
}
