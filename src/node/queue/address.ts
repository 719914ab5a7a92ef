import { isIP } from 'node:net';
import { InputError } from '../../errors.js';

/** Where a Redis server is. Only `shown` and what `scrub` returns may be printed. */
export interface Address {
  readonly options: {
    readonly host: string;
    readonly port: number;
    readonly db: number;
    readonly username?: string;
    readonly password?: string;
    readonly tls?: { readonly servername?: string };
  };
  /** The URL without user and password. */
  readonly shown: string;
  /** An error's message without the password. The error itself may hold it elsewhere, so it is never passed on. */
  scrub(error: unknown): string;
}

export function parseAddress(text: string): Address {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const [username, given] = [url?.username, url?.password].map(decode);
  const fits = url && /^rediss?:$/.test(url.protocol) && url.hostname && /^(\/\d*)?$/.test(url.pathname);
  if (!fits || url.search || url.hash || username === undefined || given === undefined) {
    // Nobody can tell where the password is in a malformed URL, so none of it is quoted.
    throw new InputError(
      '--queue takes a URL such as redis://host:6379 or rediss://user:password@host:6380/0. ' +
        'In a password, write characters such as / # ? % as %2F %23 %3F %25.',
    );
  }
  const password = given || process.env.DUAL_SSA_REDIS_PASSWORD || undefined;
  const host = url.hostname.replace(/^\[|\]$/g, '');
  // Hosted servers pick their certificate by this name. It must not be an IP address, or end in a dot (RFC 6066).
  const tls = isIP(host) ? {} : { servername: host.replace(/\.$/, '') };
  return {
    options: {
      host,
      port: Number(url.port || 6379),
      db: Number(url.pathname.slice(1)),
      username: username || undefined,
      password,
      tls: url.protocol === 'rediss:' ? tls : undefined,
    },
    shown: `${url.protocol}//${url.host}${url.pathname}`,
    scrub(error) {
      const { message, code } = error as NodeJS.ErrnoException;
      const cause = (message || code || 'unknown error').replace(/\.$/, '');
      return password ? cause.replaceAll(password, '***') : cause;
    },
  };
}

function decode(part = ''): string | undefined {
  try {
    return decodeURIComponent(part);
  } catch {
    return undefined;
  }
}
