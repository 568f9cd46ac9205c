// How a recipe is drawn and how it shrinks.
import type { Anchor, Attempt, ChoiceKind, Numbers, Steps } from '../../core/choice.js';
import { clampBigInt } from '../../core/integer-choice.js';
import { present } from '../../core/present.js';
import type { Random } from '../../core/random.js';
import { dot, sameShape, type Shape, sizeOf, stridesOf, unravel } from '../shape.js';
import type { Distribution } from './plan.js';
import { explicitRecipe, forEachRow, keyAt, MAX_BOXES, MAX_CELLS, parseRecipe, reshape } from './recipe.js';
import { type Box, type ExplicitCell, type Recipe, volumeOf, wholeBox } from './recipe.js';
import type { Cell, Space } from './space.js';

/** What a tensor's elements may be. */
export interface Contents {
  readonly space: Space;
  readonly unique: boolean;
  /** Draws a unique tensor as the first release did, even if it comes out as a plain count. */
  readonly keepsRepeats?: boolean;
  /** The value of most cells, and of those that the shrinker has cleared. */
  readonly fill?: Cell;
}

type Mix = Partial<Record<Distribution | 'constant', number>>;

// Well over half the tensors are dense in distinct values, which is what shows indexing faults.
const MIX: Mix = { dense: 36, wide: 9, negative: 10, positive: 7, ramp: 5, small: 14, constant: 10, sparse: 9 };
const UNIQUE_MIX: Mix = { dense: 6, wide: 2, negative: 1, positive: 1 };
const SINGLE_MIX: Mix = { dense: 7, wide: 1, small: 2 };

/** Sprinkling seldom reaches a tensor of few cells, so this share of them gets an unusual value outright. */
const FEW = { cells: 16, share: 0.3 };

/** A unique tensor is made dense if more than this share of its first few cells are repeats. */
const REPEATS = { sampled: 32, share: 1 / 8 };

const liveCells = ({ boxes, cells }: Recipe) => boxes.reduce((sum, box) => sum + volumeOf(box), cells.length);

function halves({ from, to }: Box, axis: number): [Box, Box] {
  const middle = Math.ceil((present(from[axis]) + present(to[axis])) / 2);
  return [
    { from, to: to.with(axis, middle) },
    { from: from.with(axis, middle), to },
  ];
}

/** A whole tensor as one choice. It shrinks toward a few simple cells on a background of zeros. */
export class RecipeKind implements ChoiceKind<Recipe> {
  readonly anchored = true;

  constructor(
    private readonly shape: Shape,
    private readonly contents: Contents,
  ) {}

  /** The explicit cells that hold whole numbers. */
  get numbers(): Numbers<Recipe> {
    const { whole } = this.contents.space;
    const wholeCells = ({ cells }: Recipe) =>
      cells.flatMap(({ at, cell }, i) => {
        const number = whole?.read(cell);
        return number ? [{ at, i, number }] : [];
      });
    return {
      scalar: false,
      read: (recipe) => wholeCells(recipe).map(({ number }) => number),
      write(recipe, index, value) {
        const found = wholeCells(recipe)[index];
        if (!found || !whole) return recipe;
        const cell = whole.write(clampBigInt(value, found.number.min, found.number.max));
        return { ...recipe, cells: recipe.cells.with(found.i, { at: found.at, cell }) };
      },
    };
  }

  /** Repeats in a unique tensor move on to the next free values, so many of them make it a plain count. */
  private repeatsOften(recipe: Recipe): boolean {
    const sampler = this.contents.space.sampler(recipe.distribution, recipe.seed);
    const count = Math.min(sizeOf(this.shape), REPEATS.sampled);
    const cells = Array.from({ length: count }, (_, position) =>
      sampler.cellAt(keyAt(recipe, unravel(position, this.shape))),
    );
    return count - new Set(cells).size > count * REPEATS.share;
  }

  random(random: Random): Recipe {
    const { shape } = this;
    const { space, unique, fill } = this.contents;
    if (sizeOf(shape) === 0) return this.simplest();
    const mix = unique || fill !== undefined ? UNIQUE_MIX : sizeOf(shape) === 1 ? SINGLE_MIX : MIX;
    const picked = Object.keys(mix)[random.weighted(Object.values(mix))] as keyof Mix;
    const seed = random.word();
    const distribution = picked === 'constant' ? random.pick(['dense', 'small'] as const) : picked;
    const steps = picked === 'ramp' ? stridesOf(shape) : shape.map(() => (random.word() | 1) >>> 0);
    const base = random.word() >>> (picked === 'ramp' ? 16 : 0);
    const constant = picked === 'constant' ? space.sampler(distribution, seed).cellAt(base) : undefined;
    const recipe = { shape, distribution, seed, base, steps, boxes: wholeBox(shape), cells: [], constant };
    if (unique && !this.contents.keepsRepeats && this.repeatsOften(recipe)) return { ...recipe, distribution: 'dense' };
    if (!space.unusual || unique || sizeOf(shape) > FEW.cells || !random.chance(FEW.share)) return recipe;
    return this.withCell(recipe, {
      at: shape.map((side) => random.integer(0, side - 1)),
      cell: random.pick(space.unusual),
    });
  }

  private withCell(recipe: Recipe, added: ExplicitCell): Recipe {
    const others = this.spelledOut(recipe).cells.filter(({ at }) => !sameShape(at, added.at));
    return this.inOrder([...others, added]);
  }

  private inOrder(cells: readonly ExplicitCell[]): Recipe {
    const strides = stridesOf(this.shape);
    return explicitRecipe(
      this.shape,
      cells.toSorted((a, b) => dot(a.at, strides) - dot(b.at, strides)),
    );
  }

  simplest(): Recipe {
    return explicitRecipe(this.shape, []);
  }

  restore(stored: unknown, anchor: Anchor): Recipe | undefined {
    const recipe = parseRecipe(stored, this.contents.space);
    return recipe && reshape(recipe, this.shape, anchor);
  }

  complexity(recipe: Recipe): number[] {
    const { space } = this.contents;
    const live = liveCells(recipe);
    if (recipe.boxes.length === 0) return [live, 0, ...recipe.cells.flatMap(({ cell }) => space.complexity(cell))];
    if (recipe.constant !== undefined) return [live, 1, ...space.complexity(recipe.constant)];
    return [live, recipe.distribution === 'small' ? 2 : 3];
  }

  *simplify(start: Recipe, attempt: Attempt<Recipe>): Steps {
    const { space, unique } = this.contents;
    const work = new Work(start, attempt);
    if (liveCells(start) === 0 || (yield* work.try(this.simplest()))) return;
    if (start.boxes.length > 0) {
      const plain = !unique && space.unit !== undefined && (yield* work.try({ ...start, constant: space.unit }));
      if (!plain && !unique) yield* work.try({ ...start, distribution: 'small' });
      yield* this.clearRegions(work);
      if (work.recipe.constant !== undefined) {
        yield* space.simplify(work.recipe.constant, (constant) => work.try({ ...work.recipe, constant }));
      }
      if (liveCells(work.recipe) <= MAX_CELLS) yield* work.try(this.spelledOut(work.recipe));
    }
    yield* this.simplifyCells(work);
  }

  /** Bisects each box, keeping one half where that is enough, and going on in both where it is not. */
  private *clearRegions(work: Work): Steps {
    const settled: Box[] = [];
    const queue = [...work.recipe.boxes];
    const tryWith = (...boxes: Box[]) => work.try({ ...work.recipe, boxes: [...settled, ...boxes, ...queue] });
    next: for (let box = queue.shift(); box; box = queue.shift()) {
      const sides = box.to.map((end, axis) => end - present(box.from[axis]));
      const axes = [...sides.keys()]
        .filter((axis) => present(sides[axis]) > 1)
        .sort((a, b) => present(sides[b]) - present(sides[a]));
      for (const half of axes.flatMap((axis) => halves(box, axis))) {
        if (!(yield* tryWith(half))) continue;
        queue.unshift(half);
        continue next;
      }
      const roomy = settled.length + queue.length + 2 <= MAX_BOXES && liveCells(work.recipe) > 8;
      if (axes.length > 0 && roomy) queue.push(...halves(box, present(axes[0])));
      else settled.push(box);
    }
  }

  private spelledOut(recipe: Recipe): Recipe {
    const { space, fill } = this.contents;
    const sampler = space.sampler(recipe.distribution, recipe.seed, fill);
    const cells: ExplicitCell[] = [];
    for (const box of recipe.boxes) {
      forEachRow(box, (start) => {
        for (let i = start.at(-1) ?? 0; i < (box.to.at(-1) ?? 1); i++) {
          const at = start.length > 0 ? start.with(-1, i) : [];
          const cell = recipe.constant ?? sampler.cellAt(keyAt(recipe, at));
          if (cell !== (fill ?? space.background) || this.contents.unique) cells.push({ at, cell });
        }
      });
    }
    return this.inOrder(cells);
  }

  private *simplifyCells(work: Work): Steps {
    const tryCells = (cells: readonly ExplicitCell[]) => work.try(explicitRecipe(this.shape, cells));
    for (let i = work.recipe.cells.length - 1; i >= 0; i--) yield* tryCells(work.recipe.cells.toSpliced(i, 1));
    const { space } = this.contents;
    // Cells that must stay equal can only fall together.
    const [first, ...rest] = work.recipe.cells;
    if (first && rest.length > 0 && rest.every(({ cell }) => cell === first.cell)) {
      yield* space.simplify(first.cell, (cell) => tryCells(work.recipe.cells.map(({ at }) => ({ at, cell }))));
    }
    for (const [i, { at, cell }] of work.recipe.cells.entries()) {
      yield* space.simplify(cell, (simpler) => tryCells(work.recipe.cells.with(i, { at, cell: simpler })));
    }
  }
}

/** The recipe as it stands while it is being simplified. */
class Work {
  constructor(
    public recipe: Recipe,
    private readonly attempt: Attempt<Recipe>,
  ) {}

  *try(candidate: Recipe): Steps<boolean> {
    const kept = yield* this.attempt(candidate);
    if (kept) this.recipe = candidate;
    return kept;
  }
}
