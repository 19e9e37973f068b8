// The flags that `decode` and `cosim` share.
import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Rotation } from '../decode/rule-checker.js';
import { InputError } from '../errors.js';
import { wholeNumber } from './scenario-flags.js';

const MAX_LINK_TYPE = 65535;

export interface RuleFlags {
  allowance?: string;
  dip4: Rotation;
}

export function addRuleFlags(command: Command): Command {
  return command
    .option(
      '--allowance <time>',
      'how long a transmitter may take to obey a status, as in 300 (cycles) or 2us (default: from the scenario)',
    )
    .addOption(
      new Option('--dip4 <direction>', 'the direction in which the design rotates its DIP-4 sum')
        .choices(['right', 'left'])
        .default('right'),
    );
}

export function linkTypeNumber(text: string): number {
  if (wholeNumber(text) > MAX_LINK_TYPE) throw new InvalidArgumentError(`Allowed: 0 to ${MAX_LINK_TYPE}.`);
  return Number(text);
}

/** A flag's time in bus cycles. A bare number counts cycles. */
export async function cyclesOfFlag(flag: string, text: string, rate: number): Promise<number> {
  const { parseCycles, QuantityError } = await import('../scenario/quantities/units.js');
  try {
    return /^\s*\d+\s*$/.test(text) ? Number(text) : parseCycles(text, rate);
  } catch (error) {
    if (!(error instanceof QuantityError)) throw error;
    throw new InputError(`${flag}: ${JSON.stringify(text)} is not valid; ${error.message}`);
  }
}

export async function allowanceOf({ allowance }: RuleFlags, rate: number): Promise<number | undefined> {
  return allowance === undefined ? undefined : cyclesOfFlag('--allowance', allowance, rate);
}
