import { Command, CommanderError } from 'commander';
import { codeOf } from '../core/errors.js';
import { version } from '../runtime/version.js';
import { type Answer, type Answering, EXIT } from './answer.js';
import { answerToError, answerToUsage } from './answerToError.js';
import { addCompletionCommands, commandNamedBy } from './commands/completion.js';
import { print, printData, tell } from './terminal.js';

/** By the names of their commands. Only the one that is asked for is loaded, which halves the time of a start. */
const COMMANDS: Record<string, () => Promise<(program: Command, answer: Answering) => void>> = {
  start: async () => (await import('./commands/start.js')).addStartCommand,
  check: async () => (await import('./commands/check.js')).addCheckCommand,
  descriptor: async () => (await import('./commands/descriptor.js')).addDescriptorCommand,
  'plan deploy resume rollback undeploy cancel': async () => (await import('./commands/deploy.js')).addDeployCommands,
  'status history logs forget': async () => (await import('./commands/status.js')).addStatusCommands,
  'run runs': async () => (await import('./commands/runs.js')).addRunCommands,
  drift: async () => (await import('./commands/drift.js')).addDriftCommand,
  'reverse reverse-provision': async () => (await import('./commands/reverse.js')).addReverseCommand,
  report: async () => (await import('./commands/report.js')).addReportCommands,
  import: async () => (await import('./commands/import.js')).addImportCommands,
  catalog: async () => (await import('./commands/catalog.js')).addCatalogCommands,
  edit: async () => (await import('./commands/edit.js')).addEditCommand,
  change: async () => (await import('./commands/change.js')).addChangeCommands,
  template: async () => (await import('./commands/template.js')).addTemplateCommands,
  types: async () => (await import('./commands/types.js')).addTypesCommands,
  shaper: async () => (await import('./commands/shaper.js')).addShaperCommands,
  release: async () => (await import('./commands/release.js')).addReleaseCommands,
  adapter: async () => (await import('./commands/adapter.js')).addAdapterCommands,
  plugin: async () => (await import('./commands/plugin.js')).addPluginCommands,
  policy: async () => (await import('./commands/policy.js')).addPolicyCommands,
  waiver: async () => (await import('./commands/waiver.js')).addWaiverCommands,
  gdr: async () => (await import('./commands/gdr.js')).addGdrCommands,
  marketplace: async () => (await import('./commands/marketplace.js')).addMarketplaceCommands,
  graph: async () => (await import('./commands/graph.js')).addGraphCommands,
  access: async () => (await import('./commands/access.js')).addAccessCommands,
  query: async () => (await import('./commands/reading.js')).addQueryCommand,
  contract: async () => (await import('./commands/contract.js')).addContractCommands,
  'lineage impact deprecate': async () => (await import('./commands/lineage.js')).addLineageCommands,
  view: async () => (await import('./commands/view.js')).addViewCommands,
  'login logout whoami': async () => (await import('./commands/login.js')).addLoginCommands,
  token: async () => (await import('./commands/tokens.js')).addTokenCommands,
  'role handover': async () => (await import('./commands/roles.js')).addRoleCommands,
  'approve reject audit': async () => (await import('./commands/oversight.js')).addOversightCommands,
  'freeze pause hold': async () => (await import('./commands/holds.js')).addHoldCommands,
  rollout: async () => (await import('./commands/rollout.js')).addRolloutCommands,
  'backup restore': async () => (await import('./commands/backup.js')).addBackupCommands,
  doctor: async () => (await import('./commands/doctor.js')).addDoctorCommand,
  events: async () => (await import('./commands/events.js')).addEventCommands,
  mcp: async () => (await import('./commands/mcp.js')).addMcpCommand,
  schema: async () => (await import('./commands/schema.js')).addSchemaCommand,
};

/** The headings of `--help`, and what stands under each. */
const HEADINGS = {
  'Deploying:': 'check descriptor plan deploy status history logs resume rollback cancel undeploy forget release drift',
  'Running:': 'run runs report',
  'Describing:': 'catalog template edit change import reverse',
  'Consuming:': 'marketplace access query contract lineage deprecate graph',
  'Governing:': 'policy waiver gdr approve reject audit',
  'Shaping the platform:': 'types shaper adapter plugin view',
  'Identity:': 'login logout whoami token role handover',
  'Operating:': 'doctor freeze pause hold rollout backup restore',
};

/** With all commands, or with the one that `only` names. */
export async function createProgram(answering: Answering, only = ''): Promise<Command> {
  const program = new Command('meshwright')
    .description('Check, plan and deploy data products')
    .version(version)
    .option('--json', 'print one JSON value on standard output')
    .configureHelp({ showGlobalOptions: true })
    .showHelpAfterError('Add --help to see how it is used.')
    .exitOverride();
  const asked = Object.entries(COMMANDS).find(([names]) => names.split(' ').includes(only));
  for (const load of asked ? [asked[1]] : Object.values(COMMANDS)) (await load())(program, answering);
  addCompletionCommands(program, answering);
  for (const command of program.commands) {
    const [heading] = Object.entries(HEADINGS).find(([, names]) => names.split(' ').includes(command.name())) ?? [];
    if (heading) command.helpGroup(heading);
  }
  return program;
}

/** Runs one command, and gives its exit code. */
export async function main(args: string[]): Promise<number> {
  // What follows `--` is no option of ours, such as the words that a shell wants completed.
  const isJson = args.find((arg) => arg === '--json' || arg === '--') === '--json';
  let exitCode: number = EXIT.yes;
  process.stdout.on('error', (error) => {
    if (codeOf(error) !== 'EPIPE') throw error;
  });

  function give({ value, text, data, complaint, exit = EXIT.yes }: Answer): void {
    if (isJson) process.stdout.write(`${JSON.stringify(value, undefined, 2)}\n`);
    else if (data !== undefined) printData(data);
    else if (text) print(text);
    if (complaint) tell(complaint);
    exitCode = exit;
  }

  const answering: Answering = {
    isJson,
    give,
    with:
      (action) =>
      async (...input) => {
        give(await action(...input));
      },
  };
  const program = await createProgram(answering, commandNamedBy(args));

  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    if (!(error instanceof CommanderError)) give(answerToError(error));
    else if (error.exitCode !== 0) give(answerToUsage(error));
  }
  return exitCode;
}
