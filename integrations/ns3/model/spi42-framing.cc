#include "spi42-framing.h"

#include <utility>

#include "ns3/ethernet-header.h"

namespace ns3 {

namespace {
class AddressTag : public Tag {
 public:
  static TypeId GetTypeId() {
    static TypeId id = TypeId("ns3::Spi42AddressTag").SetParent<Tag>().AddConstructor<AddressTag>();
    return id;
  }

  TypeId GetInstanceTypeId() const override { return GetTypeId(); }
  uint32_t GetSerializedSize() const override { return sizeof from + sizeof to; }
  void Serialize(TagBuffer buffer) const override {
    buffer.Write(from, sizeof from);
    buffer.Write(to, sizeof to);
  }
  void Deserialize(TagBuffer buffer) override {
    buffer.Read(from, sizeof from);
    buffer.Read(to, sizeof to);
  }
  void Print(std::ostream& out) const override { out << "addresses given to SendFrom"; }

  uint8_t from[6];
  uint8_t to[6];
};

/** PPP has numbers of its own for IPv4 and IPv6. Swapping them with the EtherTypes loses no value. */
uint16_t SwapWithPpp(uint16_t number) {
  for (const auto& [etherType, ppp] : {std::pair(0x0800, 0x0021), std::pair(0x86dd, 0x0057)}) {
    if (number == etherType) return ppp;
    if (number == ppp) return etherType;
  }
  return number;
}
}  // namespace

NS_OBJECT_ENSURE_REGISTERED(Spi42Header);
NS_OBJECT_ENSURE_REGISTERED(Spi42ChannelTag);

TypeId Spi42Header::GetTypeId() {
  static TypeId id = TypeId("ns3::Spi42Header").SetParent<Header>().SetGroupName("Spi42").AddConstructor<Spi42Header>();
  return id;
}

Spi42Header::Spi42Header(uint16_t etherType) : m_protocol(SwapWithPpp(etherType)) {}

uint16_t Spi42Header::GetEtherType() const { return SwapWithPpp(m_protocol); }

void Spi42Header::Serialize(Buffer::Iterator start) const { start.WriteHtonU16(m_protocol); }

uint32_t Spi42Header::Deserialize(Buffer::Iterator start) {
  m_protocol = start.ReadNtohU16();
  return GetSerializedSize();
}

void Spi42Header::Print(std::ostream& out) const { out << "protocol=0x" << std::hex << m_protocol << std::dec; }

void Spi42Envelope::AddTo(Packet& packet, bool isPointToPoint) const {
  if (isPointToPoint) {
    AddressTag tag;
    from.CopyTo(tag.from);
    to.CopyTo(tag.to);
    packet.ReplacePacketTag(tag);
    packet.AddHeader(Spi42Header(protocol));
    return;
  }
  EthernetHeader header;
  header.SetSource(from);
  header.SetDestination(to);
  header.SetLengthType(protocol);
  packet.AddHeader(header);
}

void Spi42Envelope::RemoveFrom(Packet& frame, bool isPointToPoint) {
  if (isPointToPoint) {
    Spi42Header header;
    frame.RemoveHeader(header);
    protocol = header.GetEtherType();
    AddressTag tag;
    if (!frame.RemovePacketTag(tag)) return;
    from.CopyFrom(tag.from);
    to.CopyFrom(tag.to);
    return;
  }
  EthernetHeader header;
  frame.RemoveHeader(header);
  *this = {header.GetSource(), header.GetDestination(), header.GetLengthType()};
}

TypeId Spi42ChannelTag::GetTypeId() {
  static TypeId id =
      TypeId("ns3::Spi42ChannelTag").SetParent<Tag>().SetGroupName("Spi42").AddConstructor<Spi42ChannelTag>();
  return id;
}

}  // namespace ns3
