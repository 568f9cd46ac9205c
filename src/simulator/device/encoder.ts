// Follows a command encoder and its compute passes, and keeps what they record as commands.
import { NotSimulated } from '../../wgsl/source.js';
import { clearBytes, type Command, copyBytes, impossible, TIMESTAMP_BYTES, writeTimestamp } from './command.js';
import { Dispatch, type PassState } from './dispatch.js';
import { bytesIn, quietWatch } from './intercept.js';
import type { DeviceObjects } from './objects.js';
import { copyTexels, rowsOfBuffer, rowsOfTexture } from './texture-copies.js';

export const refuseRenderPass = () =>
  new NotSimulated('A render pass (beginRenderPass) is not simulated. The simulator runs only compute passes.');

const NO_STATE: PassState = { pipeline: undefined, groups: [], immediates: new Uint8Array(0) };

/** As WebGPU reads a count: a fraction is cut off, and null is 0. */
const count = (value: number) => value >>> 0;

/** A call that the mirror cannot read may do anything. */
const watchFor = (commands: Command[]) => quietWatch((error) => commands.push(impossible(error)));

function followPass(pass: GPUComputePassEncoder, objects: DeviceObjects, commands: Command[]): void {
  const watch = watchFor(commands);
  let state = NO_STATE;
  watch(pass, 'setPipeline', (_, pipeline) => void (state = { ...state, pipeline: objects.pipelines.get(pipeline) }));
  watch(pass, 'setBindGroup', (_, index, bindGroup, given: Iterable<number> = [], start = 0, length = Infinity) => {
    const group = bindGroup ? objects.bindGroups.get(bindGroup) : undefined;
    const groups = [...state.groups];
    groups[index] = group && { ...group, offsets: [...given].slice(start, start + length) };
    state = { ...state, groups };
  });
  watch(pass, 'setImmediates', (_, offset, data, dataOffset, length) => {
    const bytes = bytesIn(data, dataOffset, length);
    const immediates = new Uint8Array(Math.max(state.immediates.length, offset + bytes.length));
    immediates.set(state.immediates);
    immediates.set(bytes, offset);
    state = { ...state, immediates };
  });
  watch(pass, 'dispatchWorkgroups', (_, x, y = 1, z = 1) => {
    commands.push(new Dispatch(state, [count(x), count(y), count(z)]));
  });
  watch(pass, 'dispatchWorkgroupsIndirect', (_, buffer, offset) => {
    commands.push(new Dispatch(state, { contents: objects.buffer(buffer), offset, label: buffer.label }));
  });
}

type LongCopy = [source: GPUBuffer, from: number, target: GPUBuffer, offset: number, size?: number];
type ShortCopy = [source: GPUBuffer, target: GPUBuffer, size?: number];

function copyBetweenBuffers(objects: DeviceObjects, args: LongCopy | ShortCopy): Command {
  const long = typeof args[1] === 'number' ? args : [args[0], 0, args[1], 0, args[2]];
  const [source, from, target, offset, size] = long as LongCopy;
  return copyBytes(objects.buffer(source), from, objects.buffer(target), offset, size ?? source.size - from);
}

export function followEncoder(encoder: GPUCommandEncoder, objects: DeviceObjects): void {
  const commands: Command[] = [];
  const watch = watchFor(commands);
  const add = (command: Command) => void commands.push(command);
  const inTexture = (place: GPUTexelCopyTextureInfo) => rowsOfTexture(objects.texture(place.texture), place);
  const inBuffer = (place: GPUTexelCopyBufferInfo) => rowsOfBuffer(objects.buffer(place.buffer), place);

  watch(encoder, 'beginComputePass', (pass, descriptor) => {
    followPass(pass, objects, commands);
    if (!descriptor?.timestampWrites) return;
    const { querySet, beginningOfPassWriteIndex, endOfPassWriteIndex } = descriptor.timestampWrites;
    const stamp = (index?: number) => index !== undefined && add(writeTimestamp(objects.buffer(querySet), index));
    stamp(beginningOfPassWriteIndex);
    watch(pass, 'end', () => stamp(endOfPassWriteIndex));
  });
  watch(encoder, 'beginRenderPass', () => add(impossible(refuseRenderPass())));
  watch(encoder, 'copyBufferToBuffer', (_, ...args) => add(copyBetweenBuffers(objects, args)));
  watch(encoder, 'clearBuffer', (_, buffer, offset = 0, size = buffer.size - offset) => {
    add(clearBytes(objects.buffer(buffer), offset, size));
  });
  watch(encoder, 'copyBufferToTexture', (_, source, target, size) => {
    add(copyTexels(inBuffer(source), inTexture(target), objects.texture(target.texture), size));
  });
  watch(encoder, 'copyTextureToBuffer', (_, source, target, size) => {
    add(copyTexels(inTexture(source), inBuffer(target), objects.texture(source.texture), size));
  });
  watch(encoder, 'copyTextureToTexture', (_, source, target, size) => {
    add(copyTexels(inTexture(source), inTexture(target), objects.texture(source.texture), size));
  });
  watch(encoder, 'resolveQuerySet', (_, querySet, first, queries, target, offset) => {
    const source = objects.buffer(querySet);
    add(copyBytes(source, first * TIMESTAMP_BYTES, objects.buffer(target), offset, queries * TIMESTAMP_BYTES));
  });
  watch(encoder, 'finish', (finished) => void objects.commandBuffers.set(finished, commands));
}
