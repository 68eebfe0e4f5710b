import {
  createMcpHandler,
  isLegacyRequest,
  type McpServer,
  WebStandardStreamableHTTPServerTransport,
} from '@modelcontextprotocol/server';

/** Answers one request, of the 2026-07-28 revision or of an earlier one. `close` is for when the reply has been sent. */
export async function answerHttp(
  createServer: () => McpServer,
  request: Request,
  parsedBody: unknown,
): Promise<{ response: Response; close: () => Promise<void> }> {
  if (!(await isLegacyRequest(request, parsedBody))) {
    const handler = createMcpHandler(createServer, { legacy: 'reject' });
    return { response: await handler.fetch(request, { parsedBody }), close: handler.close };
  }
  // The handler's own way with earlier revisions answers with a stream of events, and their clients have had JSON.
  const server = createServer();
  const transport = new WebStandardStreamableHTTPServerTransport({ enableJsonResponse: true });
  await server.connect(transport);
  return { response: await transport.handleRequest(request, { parsedBody }), close: () => server.close() };
}
