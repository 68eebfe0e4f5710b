import { createHash } from 'node:crypto';
import { rename, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { EnvHttpProxyAgent, fetch } from 'undici';
import { SetupError } from '../../core/errors.js';
import { cacheFolder } from './cacheFolder.js';
import { candidatesOnPath, isExecutable } from './isExecutable.js';

export interface Download {
  url: string;
  sha256: string;
}

const RELEASE = 'https://github.com/mamba-org/micromamba-releases/releases/download/2.9.0-0';

const DOWNLOADS: Partial<Record<string, Download>> = {
  'linux-x64': {
    url: `${RELEASE}/micromamba-linux-64`,
    sha256: '366cd9cd8be14df1ab8ed50352a82111082a36686b2d389fdb79a92c3fafb3e3',
  },
  'linux-arm64': {
    url: `${RELEASE}/micromamba-linux-aarch64`,
    sha256: '9f93b974adcb4d166996af969b6cd371287d1a3e52733704727884d9b74cb7a7',
  },
};

export async function findMicromamba(onProgress?: (message: string) => void): Promise<string> {
  const cached = join(cacheFolder(), 'micromamba');
  const found = [...candidatesOnPath('micromamba'), cached].find(isExecutable);
  if (found !== undefined) return found;

  const download = DOWNLOADS[`${process.platform}-${process.arch}`];
  if (!download) throw new SetupError('micromamba, which installs it, is not on PATH');
  onProgress?.(`Fetching ${download.url}`);
  await downloadProgram(download, cached);
  return cached;
}

/** The file appears only when it is whole and has the expected checksum. */
async function downloadProgram({ url, sha256 }: Download, file: string): Promise<void> {
  const response = await fetch(url, { dispatcher: new EnvHttpProxyAgent(), signal: AbortSignal.timeout(5 * 60_000) });
  if (!response.ok) throw new SetupError(`${url} answered ${response.status}`);
  const bytes = Buffer.from(await response.arrayBuffer());
  const actual = createHash('sha256').update(bytes).digest('hex');
  if (actual !== sha256) throw new SetupError(`${url} has the SHA-256 ${actual}, not the expected ${sha256}`);

  const partial = `${file}.${process.pid}`;
  await writeFile(partial, bytes, { mode: 0o755 });
  await rename(partial, file);
}
