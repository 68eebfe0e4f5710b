/**
 * Meshwright is on no registry, so a new project gets the package that wrote it as a folder of its own. That is cut
 * down to what the SDK imports, which spares an adapter the server's dependencies.
 */
import { existsSync } from 'node:fs';
import { cp, readFile, writeFile } from 'node:fs/promises';
import { dirname, join } from 'node:path';

interface Manifest {
  exports: Record<string, unknown>;
  dependencies: Record<string, string>;
  [field: string]: unknown;
}

const ENTRY = 'dist/adapters-sdk/index.js';
/** In compiled code and declarations. */
const IMPORT = /(?:^(?:import|export|\})[^'"\n]*\bfrom |^import |\bimport\()['"]([^'"]+)['"]/gm;

/** `root` is the folder of the running package. */
export async function copySdk(root: string, target: string): Promise<void> {
  const { files, packages } = await importsFrom(root, ENTRY);
  for (const file of [...files, 'LICENSE']) await cp(join(root, file), join(target, file));

  const own = JSON.parse(await readFile(join(root, 'package.json'), 'utf8')) as Manifest;
  const { name, version, license, type, engines } = own;
  const exports = { './adapters-sdk': own.exports['./adapters-sdk'] };
  const dependencies = Object.fromEntries(Object.entries(own.dependencies).filter(([it]) => packages.has(it)));
  const manifest = { name, version, license, type, engines, exports, dependencies };
  await writeFile(join(target, 'package.json'), `${JSON.stringify(manifest, undefined, 2)}\n`);
}

async function importsFrom(root: string, entry: string): Promise<Record<'files' | 'packages', Set<string>>> {
  const files = new Set([entry]);
  const packages = new Set<string>();
  // The loop also reaches the files that are added on the way.
  for (const file of files) {
    const declarations = file.replace(/\.js$/, '.d.ts');
    if (existsSync(join(root, declarations))) files.add(declarations);
    for (const [, specifier = ''] of (await readFile(join(root, file), 'utf8')).matchAll(IMPORT)) {
      if (specifier.startsWith('.')) files.add(join(dirname(file), specifier));
      else packages.add(specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/'));
    }
  }
  return { files, packages };
}
