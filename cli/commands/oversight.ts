import type { Command } from 'commander';
import { allItems } from '../../core/allItems.js';
import { AUDIT_COLUMNS, AUDIT_CSV_HEADING, auditCsvLine } from '../../core/identity/auditCsv.js';
import type { AuditQuery } from '../../core/identity/schemas.js';
import type { Answer, Answering } from '../answer.js';
import { connect } from '../connect.js';
import { wholeNumber, timeOf } from '../options.js';
import { renderStatus, table } from '../render/text.js';

export function addOversightCommands(program: Command, answer: Answering): void {
  for (const [name, approve] of [
    ['approve', true],
    ['reject', false],
  ] as const) {
    program
      .command(name)
      .description(`${name} somebody else's plan`)
      .argument('<plan>', "the plan's id")
      .option('--note <text>', 'why')
      .action(
        answer.with(async (id: string, { note }: { note?: string }) => {
          const value = await (await connect())('POST /plans/:id/review', { id, body: { approve, note } });
          return { value, text: approve ? `Approved. Run it with: meshwright deploy --plan ${id}` : 'Rejected.' };
        }),
      );
  }

  program
    .command('audit')
    .description('show who did what, newest first')
    .option('--actor <ref>', 'such as user:kim_example.com')
    .option('--type <type>', 'an event type or its beginning, such as deployment')
    .option('--subject <id>', 'what it was done to')
    .option('--search <text>', 'part of the name of who did it, or of what it was done to')
    .option('--outcome <outcome>', 'succeeded, failed or denied')
    .option('--since <time>', 'a date, a time, or a duration such as 7d', timeOf)
    .option('--until <time>', 'likewise', timeOf)
    .option('--limit <number>', 'how many', wholeNumber(1, 1000), 50)
    .option('--all', 'all that match')
    .option('--csv', 'print CSV')
    .action(answer.with(audit));
}

async function audit({ all, csv, ...query }: AuditQuery & { all?: boolean; csv?: boolean }): Promise<Answer> {
  const api = await connect();
  const value = all
    ? await allItems((cursor) => api('GET /audit', { ...query, limit: undefined, cursor }))
    : (await api('GET /audit', query)).items;
  const text = csv
    ? [AUDIT_CSV_HEADING, ...value.map(auditCsvLine)].join('').trimEnd()
    : table(
        AUDIT_COLUMNS.map((it) => it.toUpperCase()),
        value.map((it) => [it.at, it.actor, it.type, it.subject, renderStatus(it.outcome)]),
      );
  return { value, text };
}
