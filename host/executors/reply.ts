// An error loses its class on the way from one thread to another, so it crosses as a value.
import { InputError, ProgramError } from '../errors.js';

export type Reply<T> = { value: T } | { badInput: string } | { programFailed: string } | { error: unknown };

export async function wrap<T>(work: () => Promise<T>): Promise<Reply<T>> {
  try {
    return { value: await work() };
  } catch (error) {
    if (error instanceof InputError) return { badInput: error.message };
    return error instanceof ProgramError ? { programFailed: error.message } : { error };
  }
}

export function unwrap<T>(reply: Reply<T>): T {
  if ('value' in reply) return reply.value;
  if ('badInput' in reply) throw new InputError(reply.badInput);
  throw 'programFailed' in reply ? new ProgramError(reply.programFailed) : reply.error;
}
