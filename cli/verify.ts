import { DEFAULT_BLOCKED_NETWORKS, parseServiceUrl } from '../clients/http/addressRules.js';
import { createHttpClient } from '../clients/http/createHttpClient.js';
import { type Check, verifyAdapter } from '../clients/techAdapter/verifyAdapter.js';
import { defaultLimits } from '../core/limits.js';
import { count } from '../core/quantities.js';
import { readTrial } from '../sources/readTrial.js';
import { type Answer, EXIT } from './answer.js';
import { renderStatus } from './render/text.js';
import { confirm, isInteractive, tell } from './terminal.js';

export interface VerifyOptions {
  component?: string[];
  id?: string;
  header?: Record<string, string>;
  validation?: 'sync' | 'async';
  removeData?: boolean;
  yes?: boolean;
}

const limits = { ...defaultLimits, adapterOutageTime: 3_000 };

export async function verify(url: string, file: string, options: VerifyOptions): Promise<Answer> {
  const { header: headers = {}, validation: mode = 'sync', removeData = false, yes } = options;
  parseServiceUrl(url);
  const { descriptor, parts } = await readTrial(file, options);
  const question = `This provisions ${count(parts.length, 'component')} for real, and then removes them. Go ahead?`;
  if (!yes && isInteractive() && !(await confirm(question))) {
    return { value: { status: 'declined', checks: [] }, text: 'Nothing was changed.', exit: EXIT.unknown };
  }

  const http = createHttpClient({
    blockedNetworks: DEFAULT_BLOCKED_NETWORKS,
    bytesInFlight: limits.adapterBytesInFlight,
  });
  const adapter = { id: parts[0]?.adapterId ?? url, url, headers, http, limits };
  const checks: Check[] = [];
  try {
    for await (const check of verifyAdapter(adapter, { descriptor, parts, mode, removeData })) {
      checks.push(check);
      if (process.stderr.isTTY) tell(`checked: ${check.name}`);
    }
  } finally {
    await http.close();
  }

  const failures = checks.filter(({ status }) => status === 'failed').length;
  const rows = checks.map(
    ({ name, status, detail }) => `${renderStatus(status)}\t${name}${detail ? `: ${detail}` : ''}`,
  );
  return {
    value: { status: failures > 0 ? 'failed' : 'passed', checks },
    text: [...rows, `${count(checks.length, 'check')}, ${failures} failed`].join('\n'),
    exit: failures > 0 ? EXIT.no : EXIT.yes,
  };
}
