import type { Command } from 'commander';
import { routes } from '../api/v1/routes.js';
import { witboostRoutes } from '../api/witboost/mountWitboost.js';
import { permissions } from '../core/identity/rights.js';
import { builtInRoles } from '../core/identity/roles.js';
import { ConfigFile } from '../runtime/config/schema.js';
import { commandsBelow, inertProgram, optionsOf } from './allCommands.js';
import { fieldsOf } from './fieldsOf.js';

const ORIGIN = '`npm run record` writes this page from the code.';

/** The pages of docs/reference, by their paths. */
export async function referencePages(): Promise<Record<string, string>> {
  const pages = {
    commands: commands(await inertProgram()),
    routes: routesPage(),
    settings: settings(),
    permissions: rights(),
  };
  return Object.fromEntries(
    Object.entries(pages).map(([name, blocks]) => [`docs/reference/${name}.md`, `${blocks.join('\n\n')}\n`]),
  );
}

function commands(program: Command): string[] {
  const rows = commandsBelow(program).map(([name, command]) => {
    const words = command.registeredArguments.map((argument) => {
      const word = argument.name().toUpperCase() + (argument.variadic ? '…' : '');
      return argument.required ? word : `[${word}]`;
    });
    const options = optionsOf(command)
      .filter(({ hidden }) => !hidden)
      .map(({ flags, description, mandatory }) => `\`${flags}\`${mandatory ? ' (required)' : ''} ${description}`);
    // The default data folder depends on who asks.
    const text = options.join('<br>').replace(/ \(default: \/[^)]*\)/, '');
    return [`\`${[name, ...words].join(' ')}\``, command.description(), text];
  });
  const exits =
    'Every command takes `--json`, and exits with 0 for yes or done, 1 for no, and 2 if it could not find out.';
  return ['# Commands', `${exits} ${ORIGIN}`, table(['`meshwright …`', 'Does', 'Options'], rows)];
}

function routesPage(): string[] {
  const tableOf = (all: { key: string; summary: string; needs: string }[]) =>
    table(
      ['Route', 'Does', 'Needs'],
      all.map(({ key, summary, needs }) => [`\`${key}\``, summary, needs]),
    );
  return [
    '# Routes',
    `\`/api/v1/openapi.json\` has the shapes of ours. ${ORIGIN}`,
    '## Under `/api/v1`',
    tableOf(routes),
    "## Witboost's and Backstage's",
    tableOf(witboostRoutes),
  ];
}

function settings(): string[] {
  const rows = fieldsOf(ConfigFile, '')
    .filter(({ path, forms }) => !forms.includes('object') && !/^limits\.|\[\]$/.test(path))
    .map(({ path, forms, schema, isRequired }) => {
      const otherwise = 'default' in schema ? `\`${JSON.stringify(schema.default)}\`` : isRequired ? 'required' : '';
      return [`\`${path}\``, forms.join(', '), otherwise];
    });
  const guide =
    'The [manual](../running.md#configuration) explains them, and lists the [limits](../running.md#limits).';
  return ['# Settings', `${guide} ${ORIGIN}`, table(['Key', 'Takes', 'Default'], rows)];
}

function rights(): string[] {
  const roles = [...builtInRoles].filter(([name]) => name !== 'administrator');
  const rows = Object.entries(permissions).map(([permission, allows]) => {
    const holders = roles.filter(([, held]) => held.some((it) => it === permission)).map(([name]) => name);
    return [`\`${permission}\``, allows, holders.join(', ')];
  });
  return [
    '# Permissions',
    `An administrator has them all. ${ORIGIN}`,
    table(['Permission', 'Lets somebody', 'Roles'], rows),
  ];
}

function table(headings: string[], rows: string[][]): string {
  const line = (cells: string[]) => `| ${cells.map((cell) => cell.replaceAll('|', '\\|')).join(' | ')} |`;
  return [headings, headings.map(() => '---'), ...rows].map(line).join('\n');
}
