// What the device puts around a packet: a header that crosses the link, and tags that do not.
#ifndef SPI42_FRAMING_H
#define SPI42_FRAMING_H

#include "ns3/header.h"
#include "ns3/mac48-address.h"
#include "ns3/packet.h"
#include "ns3/tag.h"

namespace ns3 {

/** The two-byte protocol field of PPP. Unlike ns-3's PppHeader, it carries any EtherType. */
class Spi42Header : public Header {
 public:
  static TypeId GetTypeId();
  explicit Spi42Header(uint16_t etherType = 0);

  uint16_t GetEtherType() const;

  TypeId GetInstanceTypeId() const override { return GetTypeId(); }
  uint32_t GetSerializedSize() const override { return sizeof m_protocol; }
  void Serialize(Buffer::Iterator start) const override;
  uint32_t Deserialize(Buffer::Iterator start) override;
  void Print(std::ostream& out) const override;

 private:
  uint16_t m_protocol;
};

/** A packet's addresses and protocol. */
struct Spi42Envelope {
  /** Adds an Ethernet header. A point-to-point frame gets a Spi42Header instead, and its addresses go in a tag. */
  void AddTo(Packet& packet, bool isPointToPoint) const;
  /** Undoes `AddTo`. If the frame has no addresses, those of the envelope stay as they are. */
  void RemoveFrom(Packet& frame, bool isPointToPoint);

  Mac48Address from;
  Mac48Address to;
  uint16_t protocol;
};

/** Keeps a selector's choice while the packet waits in a queue discipline. The sending device removes it. */
class Spi42ChannelTag : public Tag {
 public:
  static TypeId GetTypeId();

  TypeId GetInstanceTypeId() const override { return GetTypeId(); }
  uint32_t GetSerializedSize() const override { return sizeof channel; }
  void Serialize(TagBuffer buffer) const override { buffer.WriteU8(channel); }
  void Deserialize(TagBuffer buffer) override { channel = buffer.ReadU8(); }
  void Print(std::ostream& out) const override { out << "channel=" << +channel; }

  uint8_t channel = 0;
};

}  // namespace ns3

#endif
