// Registers TensorFlow.js's WebGL backend on a context in the browser.
import type * as WebGl from '@tensorflow/tfjs-backend-webgl';
import { loadPeer, type Tf } from '../load.js';
import { sharedBrowser } from './browser.js';
import { RemoteContext } from './context.js';

let current: { readonly context: RemoteContext; readonly gpgpu: WebGl.GPGPUContext } | undefined;

/** The backend that was registered here. Any other by that name has no context, or that of a browser which is gone. */
let registered: WebGl.MathBackendWebGL | undefined;

/** Gives the context that the backend named `webgl` now draws on. */
export async function registerWebGl(tf: Tf): Promise<RemoteContext> {
  try {
    current?.context.settle();
  } catch {
    // The browser died between two checks, which is the fault of neither. A new one is started.
  }
  const browser = await sharedBrowser();
  const webgl = loadPeer<typeof WebGl>('@tensorflow/tfjs-backend-webgl');
  if (current?.context.browser !== browser) {
    const context = new RemoteContext(browser);
    webgl.setWebGLContext(2, context.gl);
    // Looking this up also sets the context's state as the backend needs it.
    webgl.webgl_util.isWebGLVersionEnabled(2);
    tf.env().set('WEBGL_VERSION', 2);
    tf.env().set('HAS_WEBGL', true);
    current = { context, gpgpu: new webgl.GPGPUContext(context.gl) };
  }
  if (registered?.gpgpu !== current.gpgpu || tf.engine().registry.webgl !== registered) {
    if (tf.findBackendFactory('webgl')) tf.removeBackend('webgl');
    const backend = (registered = new webgl.MathBackendWebGL(current.gpgpu));
    tf.registerBackend('webgl', () => backend, 0);
  }
  return current.context;
}
