// Random sequences of commands, some of them invalid, on a driver and on the simulator.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { defaultGpu } from '../../../src/backend/webgpu/backend.js';
import { webgpu } from '../../../src/webgpu.js';
import { needsGpu } from '../../support.js';
import { bufferOf, dispatch, pipelineOf, refusalOf, simulatedDevice, simulateOn, submit, wordsOf } from './support.js';

/** Bindings start at multiples of this. */
const BLOCK = 256;
const BLOCKS = 3;
const BUFFERS = 3;

const MIX = `
  @group(0) @binding(0) var<storage> x: array<u32>;
  @group(0) @binding(1) var<storage, read_write> y: array<u32>;
  @compute @workgroup_size(48) fn main(@builtin(local_invocation_index) i: u32) { y[i] = 3 * x[47 - i] + i; }`;

/** A range may go past the end, and a buffer may be both ends of a command. */
const commands = fc.array(
  fc.record({
    kind: fc.constantFrom('write', 'upload', 'clear', 'copy', 'dispatch'),
    source: fc.nat(BUFFERS - 1),
    target: fc.nat(BUFFERS - 1),
    from: fc.nat(BLOCKS - 1).map((block) => block * BLOCK),
    offset: fc.nat(BLOCKS - 1).map((block) => block * BLOCK),
    size: fc.constantFrom(4, 192, BLOCK, 2 * BLOCK, BLOCKS * BLOCK),
    value: fc.nat(),
  }),
  { maxLength: 8, size: 'max' },
);
type Command = typeof commands extends fc.Arbitrary<(infer One)[]> ? One : never;

class Player {
  private readonly pipeline: GPUComputePipeline;
  private buffers: GPUBuffer[] = [];

  constructor(private readonly device: GPUDevice) {
    this.pipeline = pipelineOf(device, MIX);
  }

  reset(): void {
    for (const buffer of this.buffers) buffer.destroy();
    const wordsFor = (buffer: number) => Array.from({ length: (BLOCKS * BLOCK) / 4 }, (_, i) => 1000 * buffer + i);
    this.buffers = Array.from({ length: BUFFERS }, (_, i) => bufferOf(this.device, wordsFor(i)));
  }

  play({ kind, from, offset, size, value, ...ends }: Command): void {
    const { device } = this;
    const source = this.buffers[ends.source];
    const target = this.buffers[ends.target];
    assert.ok(source && target);
    if (kind === 'write') device.queue.writeBuffer(target, offset, new Uint32Array(size / 4).fill(value));
    if (kind === 'clear') submit(device, (encoder) => encoder.clearBuffer(target, offset, size));
    if (kind === 'copy') submit(device, (encoder) => encoder.copyBufferToBuffer(source, from, target, offset, size));
    if (kind === 'dispatch')
      dispatch(device, this.pipeline, [
        { buffer: source, offset: from },
        { buffer: target, offset, size: Math.max(BLOCK, size) },
      ]);
    if (kind !== 'upload') return;
    const staged = device.createBuffer({ size, usage: GPUBufferUsage.COPY_SRC, mappedAtCreation: true });
    new Uint32Array(staged.getMappedRange(0, 4)).fill(value);
    staged.unmap();
    submit(device, (encoder) => encoder.copyBufferToBuffer(staged, 0, target, offset, size));
    staged.destroy();
  }

  /** Gives the commands that the device accepted. */
  async accepted(all: readonly Command[]): Promise<Command[]> {
    const refusals = await Promise.all(all.map((command) => refusalOf(this.device, () => this.play(command))));
    return all.filter((_, i) => refusals[i] === undefined);
  }

  async read(buffer: number): Promise<number[]> {
    return wordsOf(this.device, this.buffers[buffer] ?? assert.fail());
  }
}

describe('random commands', () => {
  let driver: Player;
  before(needsGpu);
  before(async () => (driver = new Player((await defaultGpu()).device)));

  it('leave the same bytes on the simulator as on a driver', async () => {
    const simulated = new Player((await simulatedDevice()).device);
    const outcomeOn = async (player: Player, all: Command[]) => {
      player.reset();
      return [await player.accepted(all), await Promise.all([0, 1, 2].map((buffer) => player.read(buffer)))];
    };
    const agree = async (all: Command[]) =>
      assert.deepEqual(await outcomeOn(simulated, all), await outcomeOn(driver, all));
    await fc.assert(fc.asyncProperty(commands, agree), { seed: 1, numRuns: 60 });
  });

  it("give the driver's bytes or none when they are simulated after others that were not", async () => {
    const session = await webgpu().open({ allowed: () => true, timeoutMs: 20_000 });
    const outcomes = { known: 0, unknown: 0 };
    const isSound = async (earlier: Command[], later: Command[], buffer: number) => {
      const valid = await driver.accepted(later);
      driver.reset();
      await driver.accepted(earlier.slice(0, 3));
      const simulated = await simulateOn(session, {}, () => {
        for (const command of valid) driver.play(command);
        return driver.read(buffer);
      });
      if (valid.some(({ kind }) => kind === 'dispatch')) outcomes[simulated ? 'known' : 'unknown']++;
      if (simulated) assert.deepEqual(simulated.result, await driver.read(buffer));
    };
    driver.reset();
    await fc.assert(fc.asyncProperty(commands, commands, fc.nat(BUFFERS - 1), isSound), { seed: 1, numRuns: 100 });
    assert.ok(outcomes.known > 10 && outcomes.unknown > 0, JSON.stringify(outcomes));
  });
});
