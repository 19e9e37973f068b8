/** One AXI4-Stream transfer. The first byte is TDATA[7:0]. */
export interface Beat {
  tdata: bigint;
  tkeep: number;
  tid: number;
  sop: boolean;
  tlast: boolean;
  err: boolean;
}

/** A transfer out of the Sink. */
export interface SinkBeat extends Beat {
  dip4Err: boolean;
  payloadDip4: boolean;
  burstErr: boolean;
  payloadErr: boolean;
  /** The bus cycle of its user clock edge. */
  cycle: number;
}

/** The beats of a whole packet. */
export function beatsOf(channel: number, data: ArrayLike<number>, width: 64 | 128): Beat[] {
  const bytes = Uint8Array.from(data);
  const size = width / 8;
  const count = Math.ceil(bytes.length / size);
  return Array.from({ length: count }, (_, index) => {
    const part = bytes.subarray(index * size, (index + 1) * size);
    const tdata = part.reduceRight((value, byte) => (value << 8n) | BigInt(byte), 0n);
    return {
      tdata,
      tkeep: 2 ** part.length - 1,
      tid: channel,
      sop: index === 0,
      tlast: index === count - 1,
      err: false,
    };
  });
}

/** The bytes that TKEEP marks in these beats. */
export function bytesOf(beats: readonly Pick<Beat, 'tdata' | 'tkeep'>[]): Uint8Array {
  return Uint8Array.from(
    beats.flatMap(({ tdata, tkeep }) =>
      Array.from({ length: 32 - Math.clz32(tkeep) }, (_, index) =>
        Number(BigInt.asUintN(8, tdata >> BigInt(8 * index))),
      ),
    ),
  );
}
