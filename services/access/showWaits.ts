import type { Context } from '../context.js';
import { currentWait, reportWait } from '../currentWait.js';

const LOOK_EVERY = 1_000;

/** Copies each wait that `work` reports, and that lasts, to the port's access list, where its grants show it. */
export async function showWaits<Result>({ db }: Context, id: string, work: () => Promise<Result>): Promise<Result> {
  const wait: { waitingFor?: string } = {};
  let shown: string | undefined;
  let written: Promise<unknown> | undefined;

  function show(): void {
    reportWait((shown = wait.waitingFor));
    const write = () => db.acl.updateMany({ where: { id }, data: { waitingFor: shown ?? null } }).catch(Boolean);
    written = written?.then(write) ?? write();
  }

  const timer = setInterval(() => shown !== wait.waitingFor && show(), LOOK_EVERY);
  try {
    return await currentWait.run(wait, work);
  } finally {
    clearInterval(timer);
    if (written) show();
    await written;
  }
}
