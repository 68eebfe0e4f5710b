import { once } from 'node:events';
import { PassThrough } from 'node:stream';
import type { Command } from 'commander';
import { readDescriptorAside } from '../../clients/yaml/readDescriptorAside.js';
import { version } from '../../runtime/version.js';
import { connect } from '../connect.js';

export function addMcpCommand(program: Command): void {
  program
    .command('mcp')
    .description('serve an AI assistant over standard input and output, with the rights of your token')
    .action(serve);
}

async function serve(): Promise<void> {
  const [{ createMcpServer }, { serveStdio, StdioServerTransport }] = await Promise.all([
    import('../../mcp/createMcpServer.js'),
    import('@modelcontextprotocol/server/stdio'),
  ]);
  // The transport would drop the calls in flight if it saw its input end.
  const input = process.stdin.pipe(new PassThrough(), { end: false });
  serveStdio(() => createMcpServer(connect, version, readDescriptorAside), {
    transport: new StdioServerTransport(input, process.stdout),
  });
  // That comes once the input has ended and every call is answered.
  await once(process, 'beforeExit');
}
