import { readTrace } from '../../host/formats/trace/index.js';

/** A whole trace as plain arrays. */
export async function contentOf(path, options = {}) {
  const content = { words: [], status: [], findings: [], warnings: [] };
  const trace = await readTrace(path, { ...options, onWarning: (message) => content.warnings.push(message) });
  for await (const block of trace) {
    for (const key of ['words', 'status', 'findings']) content[key].push(...block[key]);
  }
  return { ...content, trace };
}
