import js from '@eslint/js';
import globals from 'globals';
import ts from 'typescript-eslint';
import noImportCycles from './tools/no-import-cycles.js';

const belowBackends = ['core', 'tensor', 'wgsl', 'compare', 'simulator'];

const belowChecks = [...belowBackends, 'backend', 'launch', 'verdict', 'report'];

/** The folders of src/ that each folder may import. Every edge points toward core/, so there are no cycles. */
const layers = {
  core: [],
  graphql: ['core'],
  regex: ['core'],
  tensor: ['core'],
  labeled: ['core', 'tensor'],
  wgsl: ['core', 'tensor'],
  compare: ['core', 'tensor', 'wgsl'],
  simulator: ['core', 'tensor', 'wgsl', 'compare'],
  backend: belowBackends,
  launch: [...belowBackends, 'backend'],
  verdict: [...belowBackends, 'backend', 'launch'],
  report: [...belowBackends, 'backend', 'verdict'],
  check: belowChecks,
  kernel: [...belowChecks, 'check'],
  gradient: [...belowChecks, 'check'],
  stencil: [...belowChecks, 'check'],
  models: [...belowChecks, 'check'],
  audit: [...belowChecks, 'check'],
  cli: [...belowChecks, 'check', 'audit'],
};

/** Files with inner loops over typed arrays, where a check of each index would cost time. Only they may write `a[i]!`. */
const numericLoops = [
  'compare/{perturb,values,black-box/long-sums}',
  'core/options',
  'kernel/{indeterminate,judge/memory}',
  'launch/layout/{cells,fields}',
  'regex/characters/{char-set,palette}',
  'simulator/{snapshot,device/unknown-bytes,textures/sampling,textures/texture}',
  'simulator/run/{atomics,grid,races,region,scheduler,subgroups,texture-region}',
  'stencil/reference/{bounds,intervals,machine,reference,shaken-cells}',
  'stencil/suite/{checks,inconclusive,launched,verdict,view}',
  'tensor/{float-format,host-tensor,shape,layout/storage}',
  'tensor/recipe/{plan,program,recipe,simd-fill,unique,wasm}',
  'tensor/structured/{patterned,reflections,rows}',
  'wgsl/operations/float-bits',
].map((files) => `src/${files}.ts`);

const restrict = (files, regex, message) => ({
  files,
  rules: { 'no-restricted-imports': ['error', { patterns: [{ regex, message }] }] },
});

export default ts.config(
  { ignores: ['dist/', '.tensorcheck/'] },
  js.configs.recommended,
  ts.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.mocha } } },
  {
    files: ['{src,kernels,suites,bench,tools}/**/*.ts'],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/await-thenable': 'error',
      '@typescript-eslint/no-unsafe-assignment': 'error',
      '@typescript-eslint/no-unsafe-member-access': 'error',
      '@typescript-eslint/no-unsafe-return': 'error',
    },
  },
  {
    files: ['src/**/*.ts'],
    plugins: { local: { rules: { 'no-import-cycles': noImportCycles } } },
    rules: {
      'local/no-import-cycles': 'error',
      'no-restricted-syntax': [
        'error',
        {
          selector: 'VariableDeclarator[id.type="ArrayPattern"] > ArrayExpression.init:not(:has(> SpreadElement))',
          message: 'Declare each on a line of its own.',
        },
      ],
    },
  },
  { files: ['src/**/*.ts'], ignores: numericLoops, rules: { '@typescript-eslint/no-non-null-assertion': 'error' } },
  Object.entries(layers).map(([folder, allowed]) => {
    const others = Object.keys(layers).filter((other) => other !== folder && !allowed.includes(other));
    return restrict(
      [`src/${folder}/**`],
      `^(\\.\\./)+(${others.join('|')})/|^tensorcheck`,
      `${folder}/ may import only: ${allowed.join(', ') || 'itself'}.`,
    );
  }),
  restrict(
    ['src/launch/bind/**'],
    '^\\.\\./launcher|^\\.\\./\\.\\./(?!(core|tensor|wgsl|simulator)/)|^tensorcheck',
    'The binder knows no check, report or launcher.',
  ),
  restrict(['{kernels,suites}/**'], '/src/', "Suites and kernels use the package's public names, as a user would."),
);
