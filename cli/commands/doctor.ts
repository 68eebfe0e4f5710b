import type { Command } from 'commander';
import { ApiError, createClient, type Send } from '../../api-client/createClient.js';
import { messageOf, UnavailableError } from '../../core/errors.js';
import type { Check, Readiness } from '../../core/operations/schemas.js';
import { type Answer, type Answering, EXIT } from '../answer.js';
import { findServer } from '../connect.js';
import { type Installation, installationOptions, placeOf } from '../installation.js';
import { aligned, lines, renderStatus } from '../render/text.js';

const PATIENCE = 60_000;

const sendPatiently: Send = (url, request) => fetch(url, { ...request, signal: AbortSignal.timeout(PATIENCE) });

export function addDoctorCommand(program: Command, answer: Answering): void {
  installationOptions(program.command('doctor'))
    .description('check this machine and the running server, and say how to mend what is wrong')
    .action(answer.with(doctor));
}

async function doctor(options: Installation): Promise<Answer> {
  const { checkMachine } = await import('../../runtime/checkMachine.js');
  const checks = (await Promise.all([checkMachine(placeOf(options)), checkServer(options)])).flat();
  const hasFailed = checks.some(({ status }) => status === 'failed');
  const rows = checks.flatMap(({ name, status, detail, fix }) => [
    [renderStatus(status), name, detail],
    ...(fix ? [['', '', `fix: ${fix}`]] : []),
  ]);
  return {
    value: { status: hasFailed ? 'failed' : 'ok', checks },
    text: lines(...aligned(rows)),
    exit: hasFailed ? EXIT.no : EXIT.yes,
  };
}

/** None if it cannot be asked, which the next call then reports. */
async function problemsOf(url: string): Promise<Check[]> {
  try {
    const reply = await sendPatiently(`${url.replace(/\/+$/, '')}/readyz`, { headers: {} });
    return ((await reply.json()) as Readiness).problems ?? [];
  } catch {
    return [];
  }
}

async function checkServer({ data }: Installation): Promise<Check[]> {
  const name = 'server';
  let url: string | undefined;
  try {
    const server = await findServer(data);
    url = server.url;
    const failures = (await problemsOf(url)).filter(({ status }) => status === 'failed');
    const told = failures.map((it) => ({ ...it, name }));
    // Without its database, the server cannot even check our token.
    if (failures.some((it) => it.name === 'database')) return told;
    const { items } = await createClient({ ...server, send: sendPatiently })('GET /diagnosis', {});
    return [...(told.length > 0 ? told : [{ name, status: 'ok' as const, detail: `${url} answers` }]), ...items];
  } catch (error) {
    if (!(error instanceof ApiError || error instanceof UnavailableError)) throw error;
    const fix = error instanceof ApiError ? error.problem.moreInfo.solutions.join(' ') : error.fix;
    // Before the first start, it is no fault that none is running.
    return [{ name, status: url ? 'failed' : 'warning', detail: messageOf(error), fix }];
  }
}
