// An event-driven switch of three links: one in, two out. When one output stalls, a single queue in the switch
// holds back the packets for the other output too. That is head-of-line blocking; a channel for each output avoids it.
// Run it with: node examples/switch.mjs
import { Link } from 'spi42';

const PACKET = new Uint8Array(500);
const PACKETS = 400;
const STALL_CYCLES = 400_000;
const OPTIONS = { channels: 2, source: { sendQueueBytes: '4KiB' } };

/**
 * Returns the cycle by which the healthy output has all its packets.
 * @param {boolean} channelPerOutput
 */
function finishTime(channelPerOutput) {
  const input = new Link(OPTIONS);
  const outputs = [new Link(OPTIONS), new Link(OPTIONS)];
  const links = [input, ...outputs];
  // A packet's tag is the number of its output. Input channel 0 carries all, or only those for output 0.
  const unsent = [[], []];
  for (let index = 0; index < PACKETS; index++) unsent[channelPerOutput ? index % 2 : 0].push(index % 2);
  const queues = [[], []];
  outputs[0].pause(0);

  for (let now = 0, arrived = 0; ; ) {
    if (now === STALL_CYCLES) outputs[0].resume(0);
    for (const { channel, data, tag } of input.receive()) queues[channel].push({ data, output: tag });
    for (const [channel, queue] of queues.entries()) {
      while (queue.length > 0 && outputs[queue[0].output].send(0, queue[0].data)) queue.shift();
      if (queue.length > 0) input.pause(channel);
      else input.resume(channel);
      while (unsent[channel].length > 0 && input.send(channel, PACKET, unsent[channel][0]))
        unsent[channel].shift();
    }
    outputs[0].receive();
    arrived += outputs[1].receive().length;
    if (arrived === PACKETS / 2) return now;

    // Resuming may have released packets, which are forwarded before time moves on.
    if (input.waiting > 0) continue;
    now = Math.min(now < STALL_CYCLES ? STALL_CYCLES : Infinity, ...links.map((link) => link.nextEventAt));
    for (const link of links) link.advanceTo(now);
  }
}

console.log(`Output 0 is stalled until cycle ${STALL_CYCLES}.`);
console.log(`With one shared queue, output 1 has all its packets at cycle ${finishTime(false)}.`);
console.log(`With a channel for each output, it has them at cycle ${finishTime(true)}.`);
