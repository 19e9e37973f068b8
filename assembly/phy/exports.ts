import { PhyReading } from '../abi/phy';
import { NEVER } from '../base/clock';
import { Settings } from '../base/settings';
import { Phy } from './phy';

export function phyCreate(settings: Settings): Phy {
  return Phy.create(settings);
}

export function phyRead(phy: Phy, reading: PhyReading, lane: i32, now: f64): f64 {
  const aligner = phy.aligner;
  switch (reading) {
    case PhyReading.Phase:
      return f64(aligner.phase);
    case PhyReading.Complete:
      return f64(aligner.complete);
    case PhyReading.Failed:
      return f64(aligner.failed);
    case PhyReading.Attempts:
      return f64(aligner.attempts);
    case PhyReading.Failure:
      return f64(aligner.failure);
    case PhyReading.FailedLanes:
      return f64(aligner.failedLanes);
    case PhyReading.ClockTap:
      return f64(aligner.clockTap);
    case PhyReading.ScannedTaps:
      return f64(aligner.scannedTaps);
    case PhyReading.Tap:
      return f64(phy.data.taps.at(lane));
    case PhyReading.Slip:
      return f64(phy.data.slips.at(lane));
    case PhyReading.GoodTaps:
      return f64(aligner.scan.goodFor(lane));
    case PhyReading.MarginPs:
      return phy.marginPs(lane, i64(now));
    default:
      return phy.outsideAt.at(lane) === NEVER ? Infinity : f64(phy.outsideAt.at(lane));
  }
}

export function phySetRequest(phy: Phy, level: bool, now: f64): void {
  phy.setRequest(level, i64(now));
}

export function phySetHalt(phy: Phy, level: bool): void {
  phy.tracker.halted = level;
}

export function phySurvey(phy: Phy, now: f64): void {
  phy.survey(i64(now));
}
