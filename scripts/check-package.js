// Installs the package outside the checkout, from a tarball and from a git URL, and uses it there as a user would.
// The git URL gives the last commit, without uncommitted changes.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'dual-ssa-package-'));

const call = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
const install = (cwd, ...args) => call(cwd, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...args);

const consumer = `
import { loadScenario, run, type Result } from 'dual-ssa';

const scenario = await loadScenario('double-well.yaml');
const result: Result = await run(scenario, { targetError: 1e-3, workers: 2 });
// @ts-expect-error The types are not \`any\`.
export const wrong: string = result.events;
console.log(JSON.stringify(result));
`;

function pack() {
  const [{ filename, files }] = JSON.parse(call(root, 'npm', 'pack', '--json', '--pack-destination', scratch));
  for (const { path } of files.filter(({ path }) => !path.startsWith('dist/bundle/'))) {
    const source = path.replace(/^dist\/(.*?)\.(bundle\.js|js|d\.ts)$/, 'src/$1.ts');
    assert(!source.startsWith('dist/') && existsSync(join(root, source)), `${path} is litter in the tarball`);
  }
  assert(files.some(({ path }) => path === 'LICENSE'));
  return join(scratch, filename);
}

function newFolder(name) {
  mkdirSync(join(scratch, name));
  return join(scratch, name);
}

/** Runs the main job in `folder`, with a report, and returns the result. */
function tryCommand(folder, command) {
  assert.match(call(folder, command, 'examples'), /double-well/);
  call(folder, command, 'examples', 'double-well');
  const flags = ['--target-error', '1e-3', '--workers', '2', '--format', 'json', '--report', 'figure.html'];
  const result = JSON.parse(call(folder, command, 'run', 'double-well.yaml', ...flags));
  assert.equal(result.verdict, 'agrees');
  assert.equal(result.rows.length, 26);
  assert(existsSync(join(folder, 'figure.html')));
  return result;
}

function tryAsDependency(name, source) {
  const folder = newFolder(name);
  writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
  install(folder, source);
  assert(!existsSync(join(folder, 'node_modules/bullmq')), 'BullMQ must stay optional');
  const result = tryCommand(folder, join(folder, 'node_modules/.bin/dual-ssa'));

  writeFileSync(join(folder, 'consumer.ts'), consumer);
  for (const skipLibCheck of [false, true]) {
    const compilerOptions = { strict: true, module: 'nodenext', target: 'es2022', types: [], skipLibCheck };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    const compiler = join(root, 'node_modules/typescript/bin/tsc');
    execFileSync(process.execPath, [compiler], { cwd: folder, stdio: 'inherit' });
  }
  assert.deepEqual(JSON.parse(call(folder, process.execPath, 'consumer.js')), result);
  console.log(`Installed from ${name}: the command, the library and its types work.`);
}

function tryGlobally(name, source) {
  const folder = newFolder(`global-${name}`);
  install(folder, '--global', '--prefix', folder, source);
  tryCommand(folder, join(folder, 'bin/dual-ssa'));
  console.log(`Installed globally from ${name}: the command works.`);
}

try {
  const tarball = pack();
  tryAsDependency('tarball', tarball);
  tryGlobally('tarball', tarball);
  tryAsDependency('git', `git+${pathToFileURL(root.replace(/[\\/]$/, ''))}`);
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
