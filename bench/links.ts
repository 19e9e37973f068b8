// The cost of making links while earlier ones live. It needs a process of its own.
import { Link } from '../host/index.js';

const LOTS = 10;
const LINKS_A_LOT = 1000;

const links: Link[] = [];
for (let lot = 0; lot < LOTS; lot++) {
  const [startedAt, cpu] = [performance.now(), process.cpuUsage()];
  for (let count = 0; count < LINKS_A_LOT; count++) links.push(new Link({ seed: links.length }));
  const { user, system } = process.cpuUsage(cpu);
  const [wall, work] = [performance.now() - startedAt, (user + system) / 1000].map((ms) =>
    (ms / LINKS_A_LOT).toFixed(2),
  );
  const megabytes = Math.round(process.memoryUsage.rss() / 1e6);
  console.log(`${links.length} links: ${wall} ms each, ${work} ms of CPU, ${megabytes} MB resident`);
}
