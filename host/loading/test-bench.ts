// The test bench as Node gives it. The one for browsers cannot read files.
import { InputError } from '../errors.js';
import { parseCalendar } from '../formats/calendar.js';
import { readTextSync } from '../formats/text.js';
import type { ScenarioOptions } from '../scenario/index.js';
import { parseValues } from '../scenario/parse.js';
import { SettingError } from '../scenario/setting-error.js';
import { TestBench as PortableTestBench, type TestBenchOptions } from '../testbench/index.js';

function withCalendars(design: ScenarioOptions): ScenarioOptions {
  const scenario = parseValues(design);
  for (const name of ['link', 'source', 'sink'] as const) {
    const section = scenario[name];
    const file = section.calendar;
    if (typeof file !== 'string') continue;
    try {
      section.calendar = parseCalendar(
        readTextSync(file),
        file,
        section.calendarLen ?? scenario.link.calendarLen,
      );
    } catch (error) {
      throw error instanceof InputError ? new SettingError([name, 'calendar'], error.message) : error;
    }
  }
  return scenario;
}

/** The demonstration test bench. A calendar in its `design` may be the name of a `.dat` or `.coe` file. */
export class TestBench extends PortableTestBench {
  constructor(options: TestBenchOptions = {}) {
    super(options?.design ? { ...options, design: withCalendars(options.design) } : options);
  }
}
