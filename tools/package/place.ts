import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';

/** A folder in which to run commands as a user would. */
export class Place {
  /** @param bins Folders in which commands are looked for first. */
  constructor(
    readonly folder: string,
    private readonly bins: readonly string[] = [],
  ) {
    this.bins = [...bins, join(folder, 'node_modules/.bin')];
    mkdirSync(folder, { recursive: true });
  }

  /** A folder inside this one, which sees its packages. */
  inner(name: string): Place {
    return new Place(join(this.folder, name), this.bins);
  }

  /** Gives all that the command printed, and throws unless it ends as `succeeds` says. */
  async run(command: readonly string[], { succeeds = true, env = {} } = {}): Promise<string> {
    const [program = '', ...args] = command;
    const PATH = [...this.bins, process.env.PATH].join(delimiter);
    const options = { cwd: this.folder, env: { ...process.env, PATH, NO_COLOR: '1', ...env }, timeout: 600_000 };
    const child = spawn(program, args, { ...options, stdio: ['ignore', 'pipe', 'pipe'] });
    let output = '';
    for (const stream of [child.stdout, child.stderr])
      stream.setEncoding('utf8').on('data', (text) => (output += text));
    await once(child, 'close');
    const status = child.exitCode ?? child.signalCode;
    assert.equal(status === 0, succeeds, `${command.join(' ')} ended with ${status} in ${this.folder}\n${output}`);
    return output;
  }

  write(file: string, content: string | object): void {
    const path = join(this.folder, file);
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, typeof content === 'string' ? content : JSON.stringify(content));
  }

  async install(...packages: string[]): Promise<void> {
    if (!existsSync(join(this.folder, 'package.json'))) this.write('package.json', { private: true, type: 'module' });
    await this.run(['npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', ...packages]);
  }
}
