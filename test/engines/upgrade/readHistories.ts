import { Client, Connection } from '@temporalio/client';

/** The histories of the workflows that are running, as `Worker.runReplayHistories` takes them. */
export async function readHistories({ temporalAddress }) {
  const connection = await Connection.connect({ address: temporalAddress });
  try {
    const running = new Client({ connection }).workflow.list({ query: 'ExecutionStatus = "Running"' });
    const histories = [];
    for await (const history of running.intoHistories()) histories.push(history);
    return histories;
  } finally {
    await connection.close();
  }
}
