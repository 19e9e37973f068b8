#!/usr/bin/env node
// Node ends a broken program with exit code 1, which here would blame the link. So the rest is loaded under guard.
import { ProgramError } from '../errors.js';
import { reportError } from './exit.js';
import { restartIfCramped } from './restart.js';

function crash(error: unknown): never {
  reportError(error);
  process.exit();
}

const stall = (): never => crash(new ProgramError('the command stopped before its work was done'));

process.on('uncaughtException', crash);
process.on('beforeExit', stall);
try {
  if (!(await restartIfCramped())) await (await import('./program.js')).runProgram();
} catch (error) {
  reportError(error);
}
process.off('beforeExit', stall);
