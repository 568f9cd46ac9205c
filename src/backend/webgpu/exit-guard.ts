const STDIO = /^(TTYWrap|PipeWrap)$/;

/** Collecting one would wait for its shader. */
const hung = new Set<GPUDevice>();

let guard: NodeJS.Timeout | undefined;

/**
 * Nothing can stop a shader that never ends. Dawn then polls for it for ever with one immediate after another, and
 * waits for it when Node shuts down. So once those polls are all that keeps the process alive, this ends it.
 */
export function exitDespiteHang(device: GPUDevice): void {
  hung.add(device);
  let idle = 0;
  guard ??= setInterval(() => {
    const busy = process.getActiveResourcesInfo().some((resource) => resource !== 'Immediate' && !STDIO.test(resource));
    // A worker of `mocha --parallel` waits on its channel, and is ended by its parent.
    const waiting = process.connected || process.stdout.writableLength + process.stderr.writableLength > 0;
    idle = busy || waiting ? 0 : idle + 1;
    if (idle === 10) process.emit('beforeExit', Number(process.exitCode ?? 0));
    if (idle > 11) process.exit();
  }, 100).unref();
}
