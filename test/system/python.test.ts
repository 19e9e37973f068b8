import { describe, expect, test } from 'vitest';
import { lacks, tool } from '../tools.js';

// Debian's packages are for Debian's Python, which need not be the first on the path.
const PYTHON = '/usr/bin/python3';
const FOLDER = 'integrations/python';
const env = { ...process.env, PYTHONPATH: FOLDER, PYTHONDONTWRITEBYTECODE: '1' };

describe.skipIf(lacks('pyflakes3') || lacks('mypy'))('the Python client', () => {
  test('passes its own tests', () => {
    expect(() => tool(PYTHON, ['-m', 'unittest', 'discover', 'test/python'], { env })).not.toThrow();
  });

  test('is clean under pyflakes and mypy', () => {
    expect(tool('pyflakes3', [FOLDER, 'test/python'])).toBe('');
    // Debian's SimPy has no types.
    const flags = ['--strict', '--python-version=3.9', '--ignore-missing-imports', '--cache-dir=/dev/null'];
    expect(tool('mypy', [...flags, FOLDER])).toMatch(/^Success/);
  });

  test('in SimPy, a stalled channel holds up only its own packets', () => {
    const output = tool(PYTHON, [`${FOLDER}/simpy_example.py`], { env });
    const [free, stalled] = [...output.matchAll(/by ([\d.]+) us/g)].map(([, time]) => Number(time));
    // 300 packets of 1500 bytes take 321 us at the bus's 11.2 Gb/s, and the stall lasts 600 us.
    expect(free).toBeGreaterThan(321);
    expect(free).toBeLessThan(350);
    expect(stalled).toBeGreaterThan(600 + 300);
    expect(stalled).toBeLessThan(600 + 350);
  });
});
