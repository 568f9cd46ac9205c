/** Blue and orange stay apart under every common colour blindness, and a wrong cell is also marked by a shape. */
export const STYLE = /* css */ `
:root {
  color-scheme: light dark;
  --paper: #ffffff; --panel: #f3f4f6; --ink: #16181d; --faint: #555c68; --line: #c9ced6;
  --zero: #eef0f3; --negative: #1763aa; --positive: #d9700a; --error: #5b2a8c; --odd: #6f7580;
}
@media (prefers-color-scheme: dark) {
  :root {
    --paper: #14161a; --panel: #1e2127; --ink: #e9ebef; --faint: #a4abb8; --line: #444a55;
    --zero: #272b33; --negative: #5aaef5; --positive: #f5a23d; --error: #d3b3f7; --odd: #8d939e;
  }
}
body { margin: 0 auto; padding: 24px; max-width: 1280px; background: var(--paper); color: var(--ink); font: 15px/1.5 system-ui, sans-serif; }
h1 { margin: 0; font-size: 22px; overflow-wrap: anywhere; }
h2 { margin: 28px 0 8px; font-size: 17px; border-bottom: 1px solid var(--line); }
pre { margin: 8px 0; padding: 12px; background: var(--panel); border-radius: 6px; white-space: pre-wrap; overflow-wrap: anywhere; }
pre, #tip, .scale, small { font: 13px/1.45 ui-monospace, Menlo, Consolas, monospace; }
#replay { user-select: all; }
.shader { counter-reset: line; }
.shader span { display: block; min-height: 1.45em; padding-left: 4em; text-indent: -4em; }
.shader span::before { counter-increment: line; content: counter(line); display: inline-block; width: 3em; margin-right: 1em; text-align: right; text-indent: 0; color: var(--faint); }
.shader .marked { background: color-mix(in srgb, var(--positive) 24%, transparent); box-shadow: inset 4px 0 var(--positive); }
.shader em { display: block; text-indent: 0; font-style: normal; font-weight: 600; }
.shader em::before { content: '\\25B2  '; }
.shader .unreached { color: var(--faint); background: repeating-linear-gradient(135deg, transparent 0 5px, color-mix(in srgb, var(--line) 55%, transparent) 5px 7px); }
#inputs, .maps { display: flex; flex-wrap: wrap; gap: 12px 28px; }
figure { margin: 0; }
figcaption { font-weight: 600; }
small, .scale, .note { color: var(--faint); font-weight: 400; }
.note { margin: 4px 0; }
canvas { display: block; margin: 4px 0; outline: 1px solid var(--line); cursor: crosshair; }
.scale { display: flex; align-items: center; gap: 6px; }
.scale i { width: 72px; height: 10px; outline: 1px solid var(--line); background: linear-gradient(to right, var(--negative), var(--zero), var(--positive)); }
.scale.error i { background: linear-gradient(to right, var(--zero), var(--error)); }
label { display: inline-flex; align-items: center; gap: 8px; margin: 0 20px 6px 0; }
#tip { position: fixed; padding: 6px 10px; background: var(--ink); color: var(--paper); border-radius: 4px; white-space: pre; pointer-events: none; }
`;
