import { condition } from '@temporalio/workflow';

/** Runs each item as soon as the earlier ones that it waits for have ended, and no more than `limit` at once. */
export async function runGraph<Item extends { after: number[] }>(
  items: readonly Item[],
  limit: number,
  run: (item: Item) => Promise<void>,
): Promise<void> {
  let running = 0;

  async function runInTurn(item: Item, waits: Promise<void>[]): Promise<void> {
    await Promise.all(waits);
    while (running >= limit) await condition(() => running < limit);
    running++;
    await run(item);
    running--;
  }

  const runs: Promise<void>[] = [];
  for (const item of items) {
    const waits = item.after.flatMap((index) => runs[index] ?? []);
    runs.push(runInTurn(item, waits));
  }
  await Promise.all(runs);
}
