import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { resultUseAt } from '../../src/check/result-use.js';
import { scratch } from '../support.js';

/** In each, the call that is asked about is that of `f`. */
const SOURCES = {
  dropped: ['f(1);', 'a();\nf(1)\nb()', '{ t.f(")") }', 'if (a) f(); else b();', '/* = */ f(`${a}\n`) // .b'],
  unread: ['const a = f();', 'let a = f() // a\nb()'],
  returned: ['() => f();', 'g(() => f(), 1)', '() => { return f() }', '() => (f())'],
  tested: [
    ...['if (a.f(0)) b();', 'while (a.b(1)[2].f(0)) b();', 'if (a && b.f(0)) c();', 'if ((a.f(0))) b();'],
    ...['g(a.f(0) ? 1 : 2)', 'g(a.f(0) && b)', 'g(a.f(0) || b)', 'g(!a[0]!.f(0))', 'g(!(a.f(0)))', 'g(a.f === 0)'],
    'g(a\n  .f(0)\n  ? 1 : 2)',
  ],
  unknown: [
    ...["it('a', f());", 'f()();', 'f()\n.g()', 'await f();', 'void f();', 'a = f();', 'export default f();'],
    ...['const a = f(); g(a);', 'export const a = f();', '[f(), f()];', 'x = { a: f() };', 'f() as unknown;'],
    ...['s.if(a.f(0), b)', 's.while(a.f(0))', 's.if(a && b.f(0))', 'if (g(a.f(0))) b();', 'g(a ? b.f(0) : c)'],
    ...['g(a?.f(0) || b)', 'g(a?.[0].f(0) ? 1 : 2)', 'g(a && b.f(0) || c)', 'g((a && b.f(0)) || c)', 'g(!a || b.f(0))'],
    ...['g(a[0]![1].f(0))', 'g(a!.f(0))', 'g(!h(a.f(0)))', 'g(a.f(0) ?? b)', 'g(a.f(0) === undefined)', '`${f()}`'],
  ],
};

describe('the use of a result, as the source shows it', () => {
  const folder = scratch();
  let count = 0;
  function useIn(source: string, expected = 'f') {
    const file = join(folder, `${count++}.ts`);
    writeFileSync(file, source);
    const lines = source.slice(0, source.search(/\bf\b/)).split('\n');
    return resultUseAt({ file, line: lines.length, column: lines.at(-1).length + 1 }, (name) => name === expected);
  }

  for (const [use, sources] of Object.entries(SOURCES))
    it(`is ${use}`, () => sources.forEach((source) => assert.equal(useIn(source), use, source)));

  it('is unknown if the file is missing, or is not the code that ran', () => {
    assert.equal(useIn('f();', 'g'), 'unknown');
    assert.equal(resultUseAt({ file: join(folder, 'absent.ts'), line: 1, column: 1 }, Boolean), 'unknown');
  });
});
