/** The numbers that pcap and pcapng give to link layers, for those that this program names. */
export const LinkType = {
  null: 0,
  ethernet: 1,
  ppp: 9,
  /** Raw IP, as most systems numbered it before it was given 101. */
  legacyRaw: 12,
  pppHdlc: 50,
  pppoe: 51,
  atmLlc: 100,
  raw: 101,
  ciscoHdlc: 104,
  atmClip: 106,
  frameRelay: 107,
  loop: 108,
  netBsdHdlc: 112,
  linuxCooked: 113,
  sunAtm: 123,
  /** For private use: Wireshark shows such packets as plain bytes. */
  user0: 147,
  /** Frame-mapped Generic Framing Procedure. */
  gfp: 171,
  juniperEthernet: 178,
  juniperPpp: 179,
  juniperFrameRelay: 180,
  juniperCiscoHdlc: 181,
  /** Endace's Extensible Record Format. */
  erf: 197,
  pppWithDirection: 204,
  ciscoHdlcWithDirection: 205,
  frameRelayWithDirection: 206,
  mpls: 219,
  ipv4: 228,
  ipv6: 229,
  linuxCooked2: 276,
} as const;
