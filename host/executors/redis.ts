// The connection to Redis, and the optional packages that make it.
import { isIP } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Redis } from 'ioredis';
import { InputError, messageOf } from '../errors.js';
import { errorCode } from '../formats/file-errors.js';

export const QUEUE_NAME = 'spi42';
/** A worker says this of a job that is at fault. Any other failure is the program's own. */
export const REFUSAL = 'refused a job';
/** Keeps the password out of the list of processes. */
const PASSWORD_VARIABLE = 'SPI42_REDIS_PASSWORD';
const CONNECT_MS = 10_000;
const RECONNECT_MS = 1000;
const CLOSE_MS = 2000;

export interface QueueConnection {
  bullmq: typeof import('bullmq');
  client: Redis;
  /** The URL without its credentials. */
  name: string;
}

function parseUrl(text: string): URL {
  const url = URL.canParse(text) ? new URL(text) : undefined;
  const isPlain = url?.hostname && /^(\/\d*)?$/.test(url.pathname) && url.search + url.hash === '';
  if (url && isPlain && /^rediss?:$/.test(url.protocol) && !/%(?![0-9a-f]{2})/i.test(text)) return url;
  // The text is not repeated, since it may hold a password.
  throw new InputError(
    'queue: not a Redis URL; write redis://[user:password@]host[:port][/database], or rediss:// for TLS, with special characters percent-encoded',
  );
}

async function loadPackages(): Promise<[typeof import('bullmq'), { Redis: typeof Redis }]> {
  try {
    return await Promise.all([import('bullmq'), import('ioredis')]);
  } catch (error) {
    if (!errorCode(error)?.endsWith('MODULE_NOT_FOUND')) throw error;
    throw new InputError('a queue needs two optional packages; add them with: npm install bullmq ioredis');
  }
}

/** Gives `fallback` if `work` takes longer. Commands wait without end while Redis is away. */
async function within<T>(milliseconds: number, work: Promise<T>, fallback: T): Promise<T> {
  const done = new AbortController();
  try {
    return await Promise.race([work, sleep(milliseconds, fallback, { signal: done.signal })]);
  } finally {
    done.abort();
  }
}

/** Fails if Redis does not answer now. A connection that breaks later is made again. */
export async function connect(text: string, onWarning?: (message: string) => void): Promise<QueueConnection> {
  const url = parseUrl(text);
  const name = `${url.protocol}//${url.host}${url.pathname}`;
  const [bullmq, { Redis }] = await loadPackages();
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const client = new Redis({
    host,
    ...(url.port && { port: Number(url.port) }),
    db: Number(url.pathname.slice(1)),
    username: decodeURIComponent(url.username) || undefined,
    password: decodeURIComponent(url.password) || process.env[PASSWORD_VARIABLE],
    // Hosted servers share an address, and tell their clients apart by this name.
    tls: url.protocol === 'rediss:' ? { servername: isIP(host) ? undefined : host } : undefined,
    maxRetriesPerRequest: null,
    retryStrategy: () => RECONNECT_MS,
    disconnectTimeout: 0,
  });
  const outcome = new Promise<string | undefined>((resolve) => {
    client.once('ready', () => resolve(undefined));
    client.on('error', (error) => resolve(messageOf(error) || (errorCode(error) ?? 'no connection')));
  });
  const problem = await within(CONNECT_MS, outcome, `no answer in ${CONNECT_MS / 1000} s`);
  if (problem !== undefined) {
    client.disconnect();
    const hint = /NOAUTH|WRONGPASS/.test(problem)
      ? `give its password in ${PASSWORD_VARIABLE} or in the URL`
      : 'check that redis-server runs there';
    throw new InputError(`cannot use Redis at ${name}: ${problem.replace(/\.$/, '')}; ${hint}`);
  }
  const warnOfLoss = (): void => {
    client.once('reconnecting', () => onWarning?.(`lost Redis at ${name}; trying again until it is back`));
  };
  warnOfLoss();
  client.on('ready', warnOfLoss);
  return { bullmq, client, name };
}

/** Gives the last commands a moment, whether or not Redis is there. */
export async function finishSoon(commands: Promise<unknown>[]): Promise<void> {
  await within(CLOSE_MS, Promise.allSettled(commands), []);
}
