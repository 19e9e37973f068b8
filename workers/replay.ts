// A thread that runs some of the pairs of a replay.
import { on } from 'node:events';
import { type MessagePort, parentPort, workerData } from 'node:worker_threads';
import { JobSignals } from '../host/executors/job-signals.js';
import { wrap } from '../host/executors/reply.js';
import { LocalShard } from '../host/replay/shard.js';
import type { ShardRequest, ShardStart } from '../host/replay/thread-shard.js';

const port = parentPort as MessagePort;
const start = workerData as ShardStart;
const options = new JobSignals(start.signals).jobOptions;
let shard: LocalShard | undefined;

function answer(request: ShardRequest): Promise<unknown> {
  shard ??= new LocalShard(start.plan, options);
  if ('parcel' in request) return shard.send(request.parcel);
  return 'lastDueAt' in request ? shard.drain(request.lastDueAt) : shard.judge(request.controls);
}

for await (const [request] of on(port, 'message')) port.postMessage(await wrap(() => answer(request)));
