/** Starts dbt as a process, with nothing of the adapter's environment. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { access, constants } from 'node:fs/promises';
import { delimiter, dirname, join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { AdapterError, type Log } from '../../../adapters-sdk/index.js';
import { fieldsOf, textOf } from '../describe/fields.js';

export interface Invocation {
  program: string;
  args: string[];
  folder: string;
  env: Record<string, string>;
  /** The id of the user and group that it runs as, if not the adapter's. */
  user?: number | undefined;
  signal: AbortSignal;
  log?: Log | undefined;
}

const HOW_TO_INSTALL = [
  'Install dbt Core with its PostgreSQL plugin: python3 -m venv /opt/dbt && /opt/dbt/bin/pip install dbt-core dbt-postgres',
  'Then put /opt/dbt/bin on the PATH, or set MESHWRIGHT_DBT=/opt/dbt/bin/dbt, where the adapter or the command runs.',
];
const COMPLAINTS_KEPT = 40;

/** `program` is a path, or a name to look for on the PATH. */
export async function findProgram(program = process.env.MESHWRIGHT_DBT || 'dbt'): Promise<string> {
  const folders = (process.env.PATH ?? '').split(delimiter).filter(Boolean);
  const candidates = program.includes('/') ? [program] : folders.map((folder) => join(folder, program));
  for (const candidate of candidates) {
    const isThere = await access(candidate, constants.X_OK).then(
      () => true,
      () => false,
    );
    if (isThere) return resolve(candidate);
  }
  throw new AdapterError(`dbt is not installed: there is no program "${program}"`, { solutions: HOW_TO_INSTALL });
}

/** Returns what it complained of, if it failed. Once it has ended, so has every process that it started. */
export async function runProgram({
  program,
  args,
  folder,
  env,
  user,
  signal,
  log,
}: Invocation): Promise<string | undefined> {
  signal.throwIfAborted();
  const child = spawn(program, args, {
    cwd: folder,
    env: { ...env, PATH: [dirname(program), '/usr/local/bin', '/usr/bin', '/bin'].join(delimiter) },
    uid: user,
    gid: user,
    detached: true,
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const complaints: string[] = [];
  function onLine(line: string): void {
    const { level, message } = eventIn(line);
    if (message === '' || level === 'debug') return;
    if (level === 'error') complaints.push(message);
    if (complaints.length > COMPLAINTS_KEPT) complaints.shift();
    log?.[level === 'info' ? 'info' : 'warn'](message);
  }
  for (const stream of [child.stdout, child.stderr]) createInterface(stream).on('line', onLine);

  const killAll = () => killGroup(child.pid);
  signal.addEventListener('abort', killAll);
  child.on('exit', killAll);
  try {
    await once(child, 'close');
  } catch (cause) {
    throw new AdapterError(`${program} cannot be started: ${String(cause)}`, { cause, solutions: HOW_TO_INSTALL });
  } finally {
    signal.removeEventListener('abort', killAll);
  }
  signal.throwIfAborted();
  if (child.exitCode === 0) return undefined;

  const complaint = complaints.join('\n') || `It ended with ${child.signalCode ?? String(child.exitCode)}`;
  if (!/Could not find adapter type postgres|No module named 'dbt\.adapters\.postgres'/.test(complaint))
    return complaint;
  throw new AdapterError(`${program} has no plugin for PostgreSQL`, { solutions: HOW_TO_INSTALL });
}

/** Without PostgreSQL's detail, which can quote rows, and without the paths of files that are gone by now. */
export function tidy(message: string): string {
  return message
    .split('\n')
    .filter((line) => !/^\s*(?:DETAIL:|CONTEXT:|compiled code at|$)/i.test(line))
    .join('\n')
    .replace(/^Encountered an error:\n/, '')
    .trimEnd();
}

/** What is not one of dbt's events, such as a trace of Python's, counts as a complaint. */
function eventIn(line: string): { level: string; message: string } {
  try {
    const { level, msg } = fieldsOf(fieldsOf(JSON.parse(line)).info);
    return { level: textOf(level) ?? 'info', message: tidy(textOf(msg) ?? '') };
  } catch {
    return { level: 'error', message: line.trim() };
  }
}

function killGroup(pid: number | undefined): void {
  try {
    if (pid !== undefined) process.kill(-pid, 'SIGKILL');
  } catch (error) {
    if (!['ESRCH', 'EPERM'].includes(textOf(fieldsOf(error).code) ?? '')) throw error;
  }
}
