import { InputError } from '../errors.js';

const REASONS: Record<string, string> = {
  EACCES: 'permission denied',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would pass the size limit',
  EISDIR: 'it is a directory, not a file',
  ELOOP: 'its symbolic links form a loop',
  ENAMETOOLONG: 'the name is too long',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'part of the path is not a directory',
  EPERM: 'permission denied',
  EPIPE: 'the reader closed the pipe',
  EROFS: 'the file system is read-only',
};
const EXCERPT_CHARACTERS = 40;

/** The `code` of a Node error, such as `ENOENT`. */
export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

/** Turns a system error into an InputError that names the file. Other errors pass through. */
export function fileError(action: 'read' | 'write', name: string, error: unknown): unknown {
  const code = errorCode(error);
  if (code === undefined) return error;
  const missing = action === 'read' ? 'no such file' : 'its directory does not exist';
  const reason = code === 'ENOENT' ? missing : (REASONS[code] ?? (error as Error).message);
  return new InputError(`cannot ${action} ${name}: ${reason}`, { cause: error });
}

export function lineError(name: string, line: number, problem: string): InputError {
  return new InputError(`${name}:${line}: ${problem}`);
}

/** A piece of a file, shortened and escaped to stand in a message. */
export function excerpt(text: string): string {
  return JSON.stringify(text.length > EXCERPT_CHARACTERS ? `${text.slice(0, EXCERPT_CHARACTERS)}...` : text);
}
