// Makes layers that tfjs-layers lacks, in a form that can be saved and loaded.
import type { serialization, Tensor } from '@tensorflow/tfjs-core';
import type { layers, LayerVariable, Shape } from '@tensorflow/tfjs-layers';
import { loadLayers, type Tf, type Tfl } from '../../backend/tfjs/load.js';

export type Layer = layers.Layer;

/** What any layer may be given. */
export type LayerArgs = NonNullable<ConstructorParameters<typeof layers.Layer>[0]>;

/** A layer that tfjs-layers lacks. `S` is its settings, which are plain JSON. */
export interface LayerDefinition<S> {
  /** Its class name in a saved model. */
  readonly name: string;
  /** True if one model uses it twice. tfjs-layers counts both uses, but that model's `dispose` ends only one. */
  readonly reused?: boolean;
  /** Its one weight, if it has any. */
  weight?(
    settings: S,
    initializers: Initializers,
  ): { shape: number[]; initializer: ReturnType<Initializers['zeros']> } | undefined;
  /** Default: the shape of its first input. */
  outputShape?(settings: S, input: Shape): Shape;
  call(tf: Tf, settings: S, inputs: [Tensor, ...Tensor[]], state: { weight: Tensor; training: boolean }): Tensor;
}

type Initializers = Tfl['initializers'];

function classOf<S>(definition: LayerDefinition<S>) {
  const { tf, tfl } = loadLayers('buildModel');
  class CustomLayer extends tfl.layers.Layer {
    static readonly className = `Tensorcheck${definition.name}`;
    private readonly settings: S;
    private weight: LayerVariable | undefined;

    /** The settings are text, because saving a model rewrites the case of every name in its configuration. */
    constructor(args: LayerArgs & { settings: string }) {
      super(args);
      this.settings = JSON.parse(args.settings) as S;
    }

    override build(): void {
      const weight = definition.weight?.(this.settings, tfl.initializers);
      this.weight = weight && this.addWeight('weight', weight.shape, 'float32', weight.initializer);
      this.built = true;
    }

    override computeOutputShape(shapes: Shape | Shape[]): Shape {
      const first = (Array.isArray(shapes[0]) ? shapes[0] : shapes) as Shape;
      return definition.outputShape?.(this.settings, first) ?? first;
    }

    override call(inputs: Tensor | Tensor[], { training }: { training?: boolean } = {}): Tensor {
      const state = { weight: this.weight?.read() as Tensor, training: training === true };
      return tf.tidy(() => definition.call(tf, this.settings, [inputs].flat() as [Tensor, ...Tensor[]], state));
    }

    override dispose() {
      if (definition.reused && this._refCount) this._refCount = 1;
      return super.dispose();
    }

    override getConfig(): serialization.ConfigDict {
      return { ...super.getConfig(), settings: JSON.stringify(this.settings) };
    }
  }
  tf.serialization.registerClass(CustomLayer);
  return CustomLayer;
}

/** Gives the function that makes such layers. Their class is made on first use, since tfjs-layers is optional. */
export function customLayer<S>(definition: LayerDefinition<S>): (settings: S, args?: LayerArgs) => Layer {
  let Class: ReturnType<typeof classOf<S>> | undefined;
  return (settings, args) => new (Class ??= classOf(definition))({ ...args, settings: JSON.stringify(settings) });
}
