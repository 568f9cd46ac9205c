// The `shape` option of a generator, which is a list of sides or an arbitrary of them.
import type { Arbitrary } from 'fast-check';
import { isDiscard } from '../../core/assume.js';
import { isArbitrary, Source } from '../../core/source.js';
import { checkShape, type Shape } from '../shape.js';

/** A shape, or an arbitrary of shapes. */
export type ShapeOption = Shape | Arbitrary<Shape> | Arbitrary<number[]>;

/** The fixed shape, or the one that an arbitrary shrinks toward: what can be checked when a generator is built. */
export function simplestShape(draw: (source: Source) => Shape): Shape | undefined {
  try {
    return Source.replay({ label: 'shape', build: draw }, []).value;
  } catch (error) {
    if (isDiscard(error)) return undefined;
    throw error;
  }
}

/** A fixed shape is checked at once, and a generated one each time that it is drawn. */
export function shapeDrawer(
  where: string,
  option: ShapeOption,
  check?: (shape: Shape) => void,
): (source: Source) => Shape {
  const checked = (value: unknown) => {
    const shape = [...checkShape(where, value)];
    check?.(shape);
    return shape;
  };
  if (isArbitrary(option)) return (source) => checked(source.draw(option as Arbitrary<unknown>));
  const fixed = checked(option);
  return () => fixed;
}
