// Tensors that now and then hold the numbers which the code under test compares with. Only fresh draws differ from
// those of `RecipeKind`, so a stored recipe means the same with any such numbers or none.
import type { Random } from '../../core/random.js';
import type { FloatFormat } from '../float-format.js';
import { type Shape, sizeOf, unravel } from '../shape.js';
import { explicitRecipe, keyAt, MAX_CELLS, type Recipe } from './recipe.js';
import { type Contents, RecipeKind } from './recipe-choice.js';
import type { Cell, Space } from './space.js';

/** Of all tensors. The rest must still be dense in distinct values, to show faults of indexing. */
const SHARE = 0.2;

/**
 * Those of some thresholds, their negatives and their neighbours that a space allows. A threshold that the format must
 * round is itself left out, since code in that format and a reference in float64 rightly put it on different sides.
 */
export function cellsAround(thresholds: readonly number[], space: Space, format: FloatFormat | undefined): Cell[] {
  const around = (value: number) => {
    if (!format) return [value - 1, value, value + 1];
    const nearest = format.round(value);
    return [-format.next(-nearest), ...(nearest === value ? [value] : []), format.next(nearest)];
  };
  // Every distribution has these often enough.
  const telling = thresholds.filter((value) => value !== 0 && Math.abs(value) !== 1);
  const values = new Set(telling.flatMap((value) => [...around(value), ...around(-value)]).filter(Number.isFinite));
  return [...values].flatMap((value) => space.restore(value) ?? []);
}

export class NotableRecipeKind extends RecipeKind {
  constructor(
    shape: Shape,
    private readonly allowed: Contents,
    private readonly notable: readonly Cell[],
  ) {
    super(shape, allowed);
  }

  override random(random: Random): Recipe {
    const recipe = super.random(random);
    const { shape } = recipe;
    const size = sizeOf(shape);
    if (size === 0 || !random.chance(SHARE)) return recipe;
    // A sentinel shows only where a whole row is at or past it.
    if (recipe.boxes.length > 0 && random.chance(0.5)) return { ...recipe, constant: random.pick(this.notable) };
    const sampler = this.allowed.space.sampler(recipe.distribution, recipe.seed);
    const first = random.integer(0, Math.max(0, size - MAX_CELLS));
    const cells = Array.from({ length: Math.min(size, MAX_CELLS) }, (_, i) => {
      const at = unravel(first + i, shape);
      return { at, cell: random.chance(0.7) ? random.pick(this.notable) : sampler.cellAt(keyAt(recipe, at)) };
    });
    return explicitRecipe(shape, cells);
  }
}
