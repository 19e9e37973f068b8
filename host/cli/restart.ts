// Under a tight limit on address space the command needs Node flags, which only a new process can be given.
import { availableParallelism, constants } from 'node:os';
import { ProgramError } from '../errors.js';
import { addressLimit, threadsThatFit, thriftyFlags } from '../executors/address-space.js';

const RESTARTED = 'SPI42_RESTARTED';
const PASSED_SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
/** How V8 ends a process that it cannot find memory for. */
const FATAL_SIGNALS: readonly string[] = ['SIGABRT', 'SIGTRAP', 'SIGSEGV', 'SIGILL'];

/** A parent that is killed cannot pass that on, so its child watches the channel between them. */
function dieWithParent(): void {
  delete process.env[RESTARTED];
  process.once('disconnect', () => process.kill(process.pid, 'SIGKILL'));
  process.channel?.unref();
}

/** Runs the whole command in a child if that is needed, and then takes its exit code. Returns whether it did. */
export async function restartIfCramped(): Promise<boolean> {
  if (process.env[RESTARTED]) dieWithParent();
  if (addressLimit === Infinity || threadsThatFit() > availableParallelism()) return false;
  const flags = thriftyFlags();
  if (flags.length === 0) return false;

  const { spawn } = await import('node:child_process');
  const child = spawn(process.execPath, [...flags, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: ['inherit', 'inherit', 'inherit', 'ipc'],
    // The C library would reserve 64 MB for each thread that allocates.
    env: { MALLOC_ARENA_MAX: '2', ...process.env, [RESTARTED]: '1' },
  });
  for (const name of PASSED_SIGNALS) process.on(name, () => child.kill(name));
  const [code, signal] = await new Promise<[number | null, NodeJS.Signals | null]>((resolve, reject) => {
    child.once('error', reject).once('exit', (...outcome) => resolve(outcome));
  });
  if (signal && FATAL_SIGNALS.includes(signal)) {
    const limit = `ulimit -v ${Math.floor(addressLimit / 1024)}`;
    throw new ProgramError(`Node died of ${signal}, probably for lack of address space; raise \`${limit}\``);
  }
  process.exitCode = signal ? 128 + constants.signals[signal] : (code as number);
  return true;
}
