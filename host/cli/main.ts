#!/usr/bin/env node
// Node ends a broken program with exit code 1, which here would blame the link. So the rest is loaded under guard.
import { ProgramError } from '../errors.js';
import { reportError, surviveHangUp } from './exit.js';
import { restartIfCramped } from './restart.js';
import { guardStandardStreams } from './standard-streams.js';

const OLDEST_NODE = 20;

function crash(error: unknown): never {
  reportError(error);
  process.exit();
}

const stall = (): never => crash(new ProgramError('the command stopped before its work was done'));

guardStandardStreams();
surviveHangUp();
process.on('uncaughtException', crash);
process.on('beforeExit', stall);
try {
  if (Number.parseInt(process.versions.node, 10) < OLDEST_NODE)
    throw new ProgramError(`Node ${OLDEST_NODE} or later is needed, and this is ${process.version}`);
  if (!(await restartIfCramped())) await (await import('./program.js')).runProgram();
} catch (error) {
  reportError(error);
}
process.off('beforeExit', stall);
