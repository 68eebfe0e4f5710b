import { setTimeout as sleep } from 'node:timers/promises';
import { LIFETIME } from '../../services/database/leaseRows.js';
import type { Dice } from './dice.js';
import { freeze } from './freeze.js';
import { type Cluster, type Victim, VICTIMS } from './startCluster.js';

export interface Blow {
  victim: Victim;
  /** In milliseconds. Without it, the victim is killed. */
  frozenFor?: number;
}

const FIRST_BLOWS_EVERY = 1_000;
const SHORT = LIFETIME * 0.3;
const LONG = LIFETIME * 1.4;

/** These come in quick succession, however soon the work is done. After them, processes get the time to start again. */
const FIRST_BLOWS: Blow[] = [
  ...VICTIMS.map((victim) => ({ victim, frozenFor: victim === 'worker' ? LONG : SHORT })),
  ...VICTIMS.map((victim) => ({ victim })),
];

/** While the work lasts, these come next. Only then do the dice choose. */
const NEXT_BLOWS: Blow[] = VICTIMS.map((victim) => ({ victim, frozenFor: LONG }));

/** Kills and freezes processes until the work has ended, well or badly. None is frozen when it returns. */
export async function strikeDuring(
  work: Promise<unknown>,
  cluster: Cluster,
  { dice, strikeEvery }: { dice: Dice; strikeEvery: number },
): Promise<Blow[]> {
  const isDone = Promise.allSettled([work]).then(() => true);
  const freezes = new Map<number, Promise<void>>();
  const blows: Blow[] = [];

  async function strike(blow: Blow, which: number): Promise<void> {
    const pids = cluster.pidsOf(blow.victim);
    // A frozen process is left to wake, since what it does then is the test.
    const awake = pids.filter((pid) => !freezes.has(pid));
    const pid = awake[Math.floor(which * awake.length)];
    if (pid === undefined) {
      await sleep(200);
      return strike(blow, which);
    }
    blows.push(blow);
    if (blow.frozenFor === undefined) process.kill(pid, 'SIGKILL');
    else
      freezes.set(
        pid,
        freeze(pid, () => sleep(blow.frozenFor)).finally(() => freezes.delete(pid)),
      );
  }

  try {
    for (const blow of FIRST_BLOWS) {
      await sleep(FIRST_BLOWS_EVERY * (0.5 + dice.roll()));
      await strike(blow, dice.roll());
    }
    while (!(await Promise.race([isDone, sleep(strikeEvery * (0.5 + dice.roll()), false, { ref: false })]))) {
      const frozenFor = dice.pick([undefined, undefined, SHORT, LONG]);
      const next = NEXT_BLOWS[blows.length - FIRST_BLOWS.length];
      await strike(next ?? { victim: dice.pick(VICTIMS), frozenFor }, dice.roll());
    }
    return blows;
  } finally {
    await Promise.all(freezes.values());
  }
}
