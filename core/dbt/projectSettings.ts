/** Which of the files in a folder make up a dbt project. */
import { listOf } from '../catalog/entity.js';
import { InputError } from '../errors.js';
import { formatFinding } from '../findings.js';
import { type Data, textOf, valueAt } from '../yaml/data.js';
import { readYaml } from '../yaml/readYaml.js';

export const DBT_PROJECT_FILE = 'dbt_project.yml';
const PACKAGE_FILES = ['packages.yml', 'dependencies.yml'];
export const DBT_SETTINGS_FILES = [
  DBT_PROJECT_FILE,
  ...PACKAGE_FILES,
  'package-lock.yml',
  'selectors.yml',
  '.dbtignore',
];

const FOLDERS = {
  'model-paths': 'models',
  'seed-paths': 'seeds',
  'snapshot-paths': 'snapshots',
  'test-paths': 'tests',
  'macro-paths': 'macros',
  'analysis-paths': 'analyses',
  'function-paths': 'functions',
  'docs-paths': [],
  'source-paths': [],
  'data-paths': [],
};

export interface DbtSettings {
  name: string;
  /** Those from which dbt reads, relative to the project. */
  folders: string[];
  /** The first of those in which it looks for macros. */
  macroFolder: string;
  /** Where `dbt deps` puts packages. */
  packagesFolder: string;
  /** The folders of the packages that are a part of the project. */
  localPackages: string[];
  /** The packages that `dbt deps` has to download. */
  remotePackages: string[];
}

/** `files` are texts by their paths in the project. It refuses a project that would have dbt read outside itself. */
export function dbtSettingsOf(files: Readonly<Record<string, string>>): DbtSettings {
  if (files[DBT_PROJECT_FILE] === undefined)
    throw new InputError(`there is no ${DBT_PROJECT_FILE}`, { fix: 'Name the folder that holds it.' });
  const project = documentIn(files, DBT_PROJECT_FILE);
  const pathsAt = (key: string, otherwise: Data) =>
    listOf(valueAt(project, key) ?? otherwise).map((path) => plainPath(path, `${key} in ${DBT_PROJECT_FILE}`));
  const packages = PACKAGE_FILES.flatMap((file) => listOf(valueAt(documentIn(files, file), 'packages')));
  const locked = listOf(valueAt(documentIn(files, 'package-lock.yml'), 'packages'));
  const local = [...packages, ...locked].flatMap((it) => valueAt(it, 'local') ?? []);
  return {
    name: textOf(valueAt(project, 'name')) ?? '',
    folders: Object.entries(FOLDERS).flatMap(([key, otherwise]) => pathsAt(key, otherwise)),
    macroFolder: pathsAt('macro-paths', 'macros')[0] ?? 'macros',
    packagesFolder: pathsAt('packages-install-path', 'dbt_packages')[0] ?? 'dbt_packages',
    localPackages: [...new Set(local.map((path) => plainPath(path, 'A local package')))],
    remotePackages: packages.flatMap((it) =>
      ['package', 'git', 'private', 'tarball'].flatMap((key) => textOf(valueAt(it, key)) ?? []),
    ),
  };
}

/** Whether dbt would read a file that lies in one of its folders. Hidden files and profiles hold secrets, not models. */
export function isDbtResource(path: string): boolean {
  return /\.(?:sql|ya?ml|csv|md|jinja2?|j2)$/i.test(path) && !/(?:^|\/)(?:\.|profiles\.ya?ml$)/i.test(path);
}

function documentIn(files: Readonly<Record<string, string>>, file: string): Data | undefined {
  const { documents, findings } = readYaml(files[file] ?? '', { file });
  const [fault] = findings.filter(({ severity }) => severity === 'error');
  if (fault) throw new InputError(formatFinding(fault), { fix: fault.fix });
  return documents[0]?.value;
}

function plainPath(written: Data | undefined, what: string): string {
  const text = textOf(written) ?? '';
  const parts = text.split(/[\\/]/).filter((part) => part !== '' && part !== '.');
  if (parts.length > 0 && !parts.includes('..') && !/^[\\/~]|[:{$]/.test(text)) return parts.join('/');
  throw new InputError(`${what} is "${text}", which is not a folder inside the project`, {
    fix: "Move it below the project's folder, and write its path without Jinja.",
  });
}
