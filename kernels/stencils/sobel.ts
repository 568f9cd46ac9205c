import { defineStencil, field } from 'tensorcheck/stencil';

/** The Sobel edge detector: the length of a smoothed gradient. */
export const sobel = defineStencil({
  symbols: {
    image: field({
      inRange: [0, 255],
      boundary: [
        [1, 1],
        [1, 1],
      ],
    }),
    edges: field({ inRange: [0, 255] }),
  },
  definition({ image, edges }, s) {
    s.parallel(() => {
      const down = image.at(1, 0).sub(image.at(-1, 0));
      const across = image.at(0, 1).sub(image.at(0, -1));
      const gi = down.at(0, -1).add(down.mul(2), down.at(0, 1));
      const gj = across.at(-1, 0).add(across.mul(2), across.at(1, 0));
      edges.set(gi.mul(gi).add(gj.mul(gj)).sqrt());
    });
  },
});
