import { expect, test } from '@jest/globals';
import { parseAddress } from '../../../src/node/queue/address.js';

test('a URL gives the connection, and a name to show that has no secret', () => {
  const address = parseAddress('rediss://ann:se%2Fcret@[::1]:6380/2');
  expect(address.options).toEqual({ host: '::1', port: 6380, db: 2, username: 'ann', password: 'se/cret', tls: {} });
  expect(address.shown).toBe('rediss://[::1]:6380/2');
  expect(address.scrub(new Error('unknown command AUTH se/cret.'))).toBe('unknown command AUTH ***');
});

test.each([
  ['rediss://cache.example.org', { servername: 'cache.example.org' }],
  ['rediss://cache.example.org.:6380', { servername: 'cache.example.org' }],
  ['rediss://127.0.0.1', {}],
  ['redis://cache.example.org', undefined],
])('%s has the TLS options %j', (url, tls) => {
  expect(parseAddress(url).options.tls).toEqual(tls);
});

test('the password may come from the environment', () => {
  process.env.DUAL_SSA_REDIS_PASSWORD = 'secret';
  const { options } = parseAddress('redis://localhost');
  delete process.env.DUAL_SSA_REDIS_PASSWORD;
  expect(options).toEqual({ host: 'localhost', port: 6379, db: 0, password: 'secret' });
});

test.each([
  'secret',
  'http://:secret@localhost',
  'redis://:secret/x@localhost',
  'redis://ann:12/secret@localhost',
  'redis://ann:12#secret@localhost',
  'redis://localhost?password=secret',
  'redis://:secret%@localhost',
  'redis://:secret@',
])('%s is refused without being quoted', (url) => {
  expect(() => parseAddress(url)).toThrow(/^--queue takes a URL(?!.*secret)/);
});
