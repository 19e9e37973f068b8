import { Arena } from '../base/arena';
import { Settings } from '../base/settings';
import { Table } from '../base/table';
import { Block } from '../wire/block';
import { Sink } from './sink';

/** A Sink that is given one word at a time. */
@unmanaged
export class WordSink {
  sink: Sink;
  private block: Block;
  private word: Table<u32>;

  static create(settings: Settings): WordSink {
    const input = Arena.make<WordSink>();
    input.sink = Sink.create(settings);
    input.block = Block.create();
    input.word = Table.make<u32>(1);
    return input;
  }

  take(word: u32): void {
    this.word.put(0, word);
    this.block.pack(this.word, 1);
    this.sink.receive(this.block, this.sink.now + 1);
  }
}
