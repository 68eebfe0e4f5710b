/** The packages of a project, which come with it unless the operator lets dbt download them. */
import { posix } from 'node:path';
import { AdapterError, dbtSettingsOf } from '../../../adapters-sdk/index.js';
import type { Settings } from '../settings.js';

type Files = Record<string, string>;

/** As `dbt deps` would install them. */
export function withLocalPackages(files: Files): Files {
  const { packagesFolder, localPackages } = dbtSettingsOf(files);
  const copies = localPackages.flatMap((folder) => {
    const own = Object.entries(files).filter(([path]) => path.startsWith(`${folder}/`));
    const { name } = dbtSettingsOf({ 'dbt_project.yml': files[`${folder}/dbt_project.yml`] ?? '' });
    const home = posix.join(packagesFolder, name.replaceAll(/\W/g, '_'));
    return own.map(([path, text]) => [home + path.slice(folder.length), text] as const);
  });
  return { ...files, ...Object.fromEntries(copies) };
}

/** Without a lock, one deployment could run other code from one day to the next. */
export function needsDownload(files: Files, { mayDownload }: Settings['dbt']): boolean {
  const { packagesFolder, localPackages, remotePackages } = dbtSettingsOf(files);
  const installed = Object.keys(files).filter(
    (path) => posix.dirname(posix.dirname(path)) === packagesFolder && path.endsWith('/dbt_project.yml'),
  );
  if (remotePackages.length === 0 || installed.length >= localPackages.length + remotePackages.length) return false;
  if (mayDownload && files['package-lock.yml'] !== undefined) return true;
  throw new AdapterError(`The dbt project needs packages that did not come with it: ${remotePackages.join(', ')}`, {
    field: 'specific.dbt.project',
    solutions: [
      `Run "dbt deps", and keep ${packagesFolder}/ with the project.`,
      'Or keep its package-lock.yml there, and have the operator start the adapter with --dbt-deps.',
    ],
  });
}
