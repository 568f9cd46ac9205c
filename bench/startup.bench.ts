import { execSync, spawnSync } from 'node:child_process';
import { median, report } from './measure.js';

execSync('npm run build', { stdio: 'ignore' });

const WORK = {
  'import fast-check': `await import('fast-check');`,
  'import tensorcheck and run a case': `
    const { given, tensors } = await import('tensorcheck');
    await given({ x: tensors({ shape: [32, 32] }) }, ({ x }) => x.data.length > 0, { runs: 1 })();`,
};

/** Times the work inside a fresh process, so that Node's own start hides nothing. */
function measure(work: string): { ms: number; heavy: string[] } {
  const script = `
    const start = performance.now();
    ${work}
    const ms = performance.now() - start;
    const { cache } = (await import('node:module')).createRequire(process.cwd() + '/');
    console.log(JSON.stringify({ ms, heavy: Object.keys(cache).filter((file) => /dawn|tensorflow/.test(file)) }));`;
  const { stdout } = spawnSync(process.execPath, ['--input-type=module', '-e', script], { encoding: 'utf8' });
  return JSON.parse(stdout) as ReturnType<typeof measure>;
}

const rounds = Array.from({ length: 25 }, () => Object.values(WORK).map(measure)).slice(4);
const times = Object.keys(WORK).map((_, i) => median(rounds.map((round) => round[i]!.ms)));
report('Start-up of the built package (target: at most 2×)', [
  ['work', 'ms', 'ratio', 'Dawn or TensorFlow.js loaded'],
  ...Object.keys(WORK).map((name, i) => [
    name,
    times[i]!,
    times[i]! / times[0]!,
    rounds[0]![i]!.heavy.join() || 'neither',
  ]),
]);
