import { TRAINING_DATA, TRAINING_HALF, TRAINING_WORDS } from '../wire/control-word';

/** Counts whole training patterns in a row. */
@unmanaged
export class TrainingDetector {
  /** Words of the current pattern seen so far. */
  position: i32;
  patterns: i32;

  @inline clear(): void {
    this.position = 0;
    this.patterns = 0;
  }

  /** Takes `count` training control words. */
  takeControl(count: i32): void {
    if (this.position > TRAINING_HALF) this.clear();
    this.position += count;
    if (this.position <= TRAINING_HALF) return;
    this.position = TRAINING_HALF;
    this.patterns = 0;
  }

  /** Takes data words, stopping after one that completes a pattern. Returns how many it took. */
  takeData(data: usize, words: i32): i32 {
    if (this.position >= TRAINING_HALF) {
      const wanted = min(words, TRAINING_WORDS - this.position);
      if (TrainingDetector.isTrainingData(data, wanted)) {
        this.position += wanted;
        if (this.position === TRAINING_WORDS) {
          this.position = 0;
          this.patterns = min(this.patterns, i32.MAX_VALUE - 1) + 1;
        }
        return wanted;
      }
    }
    this.clear();
    return words;
  }

  /** For up to 16 words. */
  @inline static isTrainingData(data: usize, words: i32): bool {
    const expected = i16x8.splat(i16(TRAINING_DATA));
    const same = i8x16.narrow_i16x8_s(
      i16x8.eq(v128.load(data), expected),
      i16x8.eq(v128.load(data, 16), expected),
    );
    return ctz(~i8x16.bitmask(same)) >= words;
  }

  /** Whether the data word taken last completed a pattern. */
  @inline get justCompleted(): bool {
    return this.position === 0 && this.patterns > 0;
  }
}
