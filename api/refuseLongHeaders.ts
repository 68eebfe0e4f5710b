import { maxHeaderSize, type Server } from 'node:http';
import { codeOf } from '../core/errors.js';
import { coordinatorError, errorCodes } from '../core/provisioning/errorCodes.js';
import { problem } from './problemOf.js';

/** Node refuses these before there is a request, so the reply is written to the socket. */
export function refuseLongHeaders(server: Server): void {
  const message = `The URL and the headers have more than ${maxHeaderSize} bytes`;
  const fix = 'Ask for less at once, or raise --max-http-header-size in NODE_OPTIONS of the server.';
  const refusal = problem(431, coordinatorError(errorCodes.badRequest, message, fix));
  const body = JSON.stringify(refusal);
  const head = `HTTP/1.1 431 ${refusal.title}\r\nContent-Type: application/problem+json\r\nConnection: close`;
  server.prependListener('clientError', (error, socket) => {
    if (codeOf(error) !== 'HPE_HEADER_OVERFLOW' || !socket.writable) return;
    socket.write(`${head}\r\nContent-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
    socket.destroy();
  });
}
