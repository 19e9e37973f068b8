// What the way in which a co-simulation ended means for its verdict.
import { oppositeRotation } from '../decode/findings.js';
import type { Rotation } from '../decode/rule-checker.js';
import type { LinkConfig } from '../kernel/config.js';
import { portFailures } from '../results/port-diagnosis.js';
import type { WarningLog } from '../results/warnings.js';
import { counted, formatCount, formatNs, formatNumber } from '../text/format.js';
import type { End } from './ends.js';
import { trafficMaker } from './halves.js';
import type { Path } from './path.js';
import { MAX_FINDINGS, type Session, statesLimit } from './session.js';
import type { Ending } from './simulator.js';

/** A clock this far from the scenario's rate changes what the scenario's rates mean. */
const RATE_TOLERANCE = 0.02;

export class Judge {
  constructor(
    private readonly session: Session,
    private readonly warnings: WarningLog,
  ) {}

  judge(ending: Ending, { timeoutSeconds, dip4 }: { timeoutSeconds: number; dip4: Rotation }): void {
    const { session } = this;
    const isInterrupted = session.stop === 'interrupted';
    if (!isInterrupted) this.#judgeProcess(ending, timeoutSeconds);
    for (const path of session.paths) {
      if (!isInterrupted) this.#judgeProgress(path);
      this.#qualify(path);
      for (const end of path.ends) this.#judgeBus(end, path, dip4);
    }
    this.#warnOfUnused();
    if (session.stop === 'flooded')
      this.warnings.add('shortRun', `the simulation was ended after ${formatCount(MAX_FINDINGS)} findings`);
  }

  /** At the end of the simulation. */
  #fail(type: string, kind: string, message: string, ends = this.session.ends): void {
    const [cycle, timeNs] = [
      (ends.find(({ bus }) => bus) ?? ends[0])?.cycles ?? 0,
      Math.max(...ends.map((end) => end.timeNs)),
    ];
    this.session.addFinding({ type, kind, cycle, timeNs, message });
  }

  #judgeProcess(ending: Ending, timeoutSeconds: number): void {
    if (ending.how === 'signal')
      this.#fail('simulator', 'crash', `the simulator crashed with ${ending.signal}`);
    else if (ending.how === 'exit') {
      if (ending.code !== 0)
        this.#fail('simulator', 'crash', `the simulator failed with exit code ${ending.code}`);
    } else {
      const cause = this.session.stop
        ? 'it did not end after $finish'
        : 'it hangs, or no clock of an spi42 module is running; --timeout allows more time';
      this.#fail(
        'simulator',
        'hang',
        `the simulator was silent for ${timeoutSeconds} s and was killed: ${cause}`,
      );
    }
  }

  #judgeProgress(path: Path): void {
    const { stop, scenario, patience, findings } = this.session;
    const { sender, ends } = path;
    const fail = (kind: string, message: string): void => this.#fail('link', kind, message, ends);
    const endedEarly = `the simulation ended at ${formatNs(path.timeNs)}, before the scenario's traffic was through`;
    if (stop === 'flooded') return;
    if (!path.isUp) fail('noSync', `the link did not come up: ${path.diagnosis}`);
    else if (stop === 'stuck' && !path.wasThrough && (sender || scenario.packets !== undefined))
      fail('noProgress', `nothing has moved for ${counted(patience, 'cycle')}: ${path.diagnosis}`);
    else if (path.handled === 0 && findings.count === 0)
      fail('noTraffic', `no packet crossed the link in ${formatNs(path.timeNs)}, so nothing was checked`);
    else if (!stop && !path.wasThrough && statesLimit(scenario)) fail('endedEarly', endedEarly);
    else if (path.delivered === 0 && findings.count === 0)
      fail('noDelivery', 'no packet arrived intact, so the run does not show that the design works');
    else if (stop === 'stuck' && !sender)
      this.warnings.add(
        'shortRun',
        `the simulation was ended after ${counted(patience, 'cycle')} without a packet`,
      );
    else if (!stop && !path.wasThrough && sender) this.warnings.add('shortRun', endedEarly);
  }

  #qualify({ sender, taker, ends, excusedFindings }: Path): void {
    const { warnings } = this;
    if (!sender)
      warnings.add('uncompared', 'the design made its own packets, so their bytes were not compared');
    if (!taker)
      warnings.add('uncompared', 'no module took the packets back, so only the status bus was checked');
    if (!ends.some(({ bus }) => bus))
      warnings.add('uncompared', 'no module was on the bus, so no rule was checked');
    if (excusedFindings > 0)
      warnings.add('excused', `${counted(excusedFindings, 'finding')} near injected faults did not count`);
  }

  /** Settings that stand behind a module which the bench does not have. */
  #warnOfUnused(): void {
    const { link, ends } = this.session;
    const halves = ends.flatMap(({ bus }) => bus?.config ?? []);
    const namesIn = ({ faults, ports = [] }: LinkConfig): string[] => [
      ...faults.map(({ fault }) => `${fault.kind} faults`),
      ...ports.map(({ side }) => `${side} ports`),
    ];
    if (ends.some(({ module }) => module === 'spi42_axis_source')) halves.push(trafficMaker(link.config));
    const used = halves.flatMap(namesIn);
    const unused = new Set(namesIn(link.config).filter((name) => !used.includes(name)));
    if (unused.size > 0)
      this.warnings.add('unused', `no module of the bench has the scenario's ${[...unused].join(' or ')}`);
  }

  #judgeBus(end: End, { faults }: Path, dip4: Rotation): void {
    if (!end.bus) return;
    const { session, warnings } = this;
    const { pair, config, watcher, wordNs } = end.bus;
    for (const failure of portFailures(pair, config, session.scenario.expect)) {
      const timeNs = end.timeNs - (end.cycles - failure.cycle) * wordNs;
      // Each half of the link knows only its own faults.
      const others = end.module === 'spi42_sink' ? [faults.before] : [faults.after, faults.status];
      if (others.some((spans) => spans.touches(0, timeNs))) warnings.add('excused', failure.message);
      else session.addFinding({ module: end.module, type: 'port', timeNs, ...failure });
    }
    if (end.module !== 'spi42_sink') return;
    if (watcher.summary().fitsOppositeRotation) warnings.add('setting', oppositeRotation(dip4));
    const ratio = 1e9 / wordNs / session.link.rate;
    if (Math.abs(ratio - 1) > RATE_TOLERANCE && (config.queues.drain || config.ports?.length)) {
      const message = `RDClk runs at ${formatNumber(ratio)} times link.rate, and the Sink's drain and ports run with it`;
      warnings.add('setting', message);
    }
  }
}
