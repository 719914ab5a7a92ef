#!/usr/bin/env node
import { setFlagsFromString } from 'node:v8';
import { dispatch } from './dispatch.js';
import { exitCodeOfError } from './exit.js';
import { flush } from './output.js';

// Node 20 optimizes so eagerly that it spends half a second of a short run on code that is about to finish, on the cores
// that the workers need. This makes it wait nine times as long. The flag holds for the whole process, so the library
// leaves it alone, and later engines do not have it.
if (process.versions.v8.startsWith('11.3.')) setFlagsFromString('--interrupt-budget=600000');

const code = await dispatch(process.argv.slice(2)).catch(exitCodeOfError);
await flush();
process.exit(code);
