import { Pool } from 'undici';
import { seconds } from './measure.js';

export interface Site {
  url: string;
  token: string;
}

const CLIENTS = 20;
const WARM_UP = 3_000;
const DURATION = 6_000;

/** The milliseconds of each GET that 20 clients send, each one request after another. A warm-up is left out. */
export async function timeCrowd({ url, token }: Site, pathOf: (turn: number) => string): Promise<number[]> {
  const pool = new Pool(url, { connections: CLIENTS });
  const headers = { authorization: `Bearer ${token}` };
  let turn = 0;

  async function get(): Promise<void> {
    const { statusCode, body } = await pool.request({ method: 'GET', path: pathOf(turn++), headers });
    if (statusCode !== 200) throw new Error(await body.text());
    await body.arrayBuffer();
  }
  async function send(duration: number): Promise<number[]> {
    const times = [] as number[];
    const end = Date.now() + duration;
    const client = async () => {
      while (Date.now() < end) times.push((await seconds(get)) * 1000);
    };
    await Promise.all(Array.from({ length: CLIENTS }, client));
    return times;
  }

  try {
    await send(WARM_UP);
    return await send(DURATION);
  } finally {
    await pool.close();
  }
}
