import { BlockList, isIP } from 'node:net';
import { InputError } from '../../core/errors.js';
import { errorCodes } from '../../core/provisioning/errorCodes.js';

/** Where cloud machines serve their credentials. Private networks stay open, since that is where adapters live. */
export const DEFAULT_BLOCKED_NETWORKS = ['169.254.0.0/16', 'fe80::/10', 'fd00:ec2::/32'];

/** All that is not the public internet, and the IPv6 networks that are translated to IPv4. */
export const PRIVATE_NETWORKS = [
  ...['0.0.0.0/8', '10.0.0.0/8', '100.64.0.0/10', '127.0.0.0/8', '169.254.0.0/16', '172.16.0.0/12'],
  ...['192.0.0.0/24', '192.168.0.0/16', '198.18.0.0/15', '224.0.0.0/3'],
  ...['::/96', '64:ff9b::/32', '2002::/16', 'fc00::/7', 'fe80::/9', 'ff00::/8'],
];

/** Tells whether an IP address lies in one of the networks, each written as an address or in CIDR form. */
export function blocks(networks: readonly string[]): (address: string) => boolean {
  const list = new BlockList();
  for (const network of networks) {
    const [address = '', prefix] = network.split('/');
    if (prefix === undefined) list.addAddress(address, familyOf(address));
    else list.addSubnet(address, Number(prefix), familyOf(address));
  }
  return (address) => isIP(address) !== 0 && list.check(address, familyOf(address));
}

function familyOf(address: string): 'ipv4' | 'ipv6' {
  return address.includes(':') ? 'ipv6' : 'ipv4';
}

/** Checks a URL that we are to store and call later. */
export function parseServiceUrl(text: string): URL {
  const url = URL.parse(text);
  const code = errorCodes.badUrl;
  if (url?.username || url?.password) {
    throw new InputError('The URL holds credentials, which would be shown', { code, fix: 'Send them in a header.' });
  }
  if (!url || !['http:', 'https:'].includes(url.protocol)) {
    throw new InputError(`"${text}" is not an HTTP URL`, { code, fix: 'Write it as http://host:port/optional/path.' });
  }
  return url;
}

/** Appends a route to a base URL, keeping the base's own path and query. */
export function routeUrl(base: string, route: string): string {
  const url = new URL(base);
  url.pathname = url.pathname.replace(/\/+$/, '') + route;
  return url.href;
}
