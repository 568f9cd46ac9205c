// Strings from regular expressions. A pattern goes through these stages, a folder each:
//
//   read/      turns any form of pattern into a `RegExp`, and that into a tree. dialects/ has the other languages.
//   tree/      the tree, and the forms of it that say what a whole string is like.
//   solve/     tells whether a half-written string can still be finished.
//   write/     walks the tree and draws a string, making only the choices that solve/ allows.
//   verify/    has the real `RegExp` check the string, if that will not take too long.
//
// characters/ has the sets of characters that they all use.
export { fromRegex } from './from-regex.js';
export { nearMisses } from './near-misses.js';
export type { RegexOptions } from './request.js';
