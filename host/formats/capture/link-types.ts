/** The numbers that pcap and pcapng give to link layers, for those that `flowHash` can see through. */
export const LinkType = {
  null: 0,
  ethernet: 1,
  ppp: 9,
  /** Raw IP, as most systems numbered it before it was given 101. */
  legacyRaw: 12,
  pppHdlc: 50,
  raw: 101,
  ciscoHdlc: 104,
  loop: 108,
  linuxCooked: 113,
  /** For private use: Wireshark shows such packets as plain bytes. */
  user0: 147,
  mpls: 219,
  ipv4: 228,
  ipv6: 229,
  linuxCooked2: 276,
} as const;
