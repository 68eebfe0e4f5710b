// Stores a workflow's history for the replay test: tsx scripts/storeHistory.ts ADDRESS WORKFLOW_ID NAME
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { findProgram } from '../clients/programs/findProgram.js';

const [address = '', id = '', name = ''] = process.argv.slice(2);
const args = ['workflow', 'show', '--address', address, '--workflow-id', id, '--output', 'json'];
const history: unknown = JSON.parse(execFileSync(await findProgram('temporal'), args, { encoding: 'utf8' }));

/** These name the machine that ran it, and play no part in a replay. */
const anonymous = (key: string, value: unknown) =>
  key === 'identity' ? undefined : key === 'taskQueue' ? { name: 'queue' } : value;
writeFileSync(`test/workflows/histories/${name}.json`, `${JSON.stringify(history, anonymous)}\n`);
