import { shorten } from '../../core/redact.js';
import type { StepState } from '../../core/templates/schemas.js';
import type { Context } from '../context.js';

const STEPS_SHOWN = 200;

async function readSteps({ db }: Context, id: string): Promise<{ isRunning: boolean; steps: StepState[] }> {
  const run = await db.templateRun.findUnique({ where: { id }, select: { status: true, steps: true } });
  return { isRunning: run?.status === 'running', steps: (run?.steps ?? []) as StepState[] };
}

export async function listStepNames(context: Context, runId: string): Promise<string[]> {
  const { steps } = await readSteps(context, runId);
  return steps.slice(0, STEPS_SHOWN).map(({ name, action }) => shorten(`${name} (${action})`, 100));
}

/** Waits until the step or its run has ended, and gives the step's status. */
export async function awaitStep(
  context: Context,
  { runId, index, signal }: { runId: string; index: number; signal: AbortSignal },
): Promise<StepState['status']> {
  async function look(): Promise<StepState['status'] | undefined> {
    const { isRunning, steps } = await readSteps(context, runId);
    const status = steps[index]?.status ?? 'skipped';
    return isRunning && (status === 'waiting' || status === 'running') ? undefined : status;
  }
  while (true) {
    signal.throwIfAborted();
    const status = await context.wakeups.watch({ subject: runId, seconds: 2, look, isNews: Boolean });
    if (status) return status;
  }
}
