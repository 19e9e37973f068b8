// TCP and UDP across an emulated link. Arguments: the command that runs `spi42 serve`, and the payload Gb/s that
// `spi42 run` gives for the same settings with packets of 1502 bytes. It exits 1 if a check fails.
#include <cstdio>

#include "ns3/core-module.h"
#include "ns3/internet-module.h"
#include "ns3/traffic-control-module.h"
#include "spi42-net-device.h"

using namespace ns3;

namespace {
constexpr double kFrameBytes = 1502;
constexpr uint32_t kTcpPayload = 1448;
constexpr uint32_t kUdpPayload = 1472;
constexpr uint16_t kPort = 9;

std::string g_serve;
int g_failures = 0;

void Check(bool passed, const char* what) {
  std::printf("  %s  %s\n", passed ? "ok  " : "FAIL", what);
  g_failures += !passed;
}

uint8_t PatternAt(uint64_t offset) { return offset * 131 + (offset >> 9); }

/** Sends a known pattern from one node to another, and checks each byte that comes. */
class Transfer {
 public:
  Transfer(TypeId sockets, uint32_t payload, uint64_t packets) : m_payload(payload), m_total(payload * packets) {
    NodeContainer nodes(2);
    m_devices = Spi42Helper(g_serve, MicroSeconds(2)).Install(nodes);
    InternetStackHelper().Install(nodes);
    TrafficControlHelper queues;
    queues.SetRootQueueDisc("ns3::FifoQueueDisc", "MaxSize", StringValue("100000p"));
    queues.Install(m_devices);
    Ipv4AddressGenerator::Reset();
    const auto addresses = Ipv4AddressHelper("10.0.0.0", "255.255.255.0").Assign(m_devices);

    m_listener = Socket::CreateSocket(nodes.Get(1), sockets);
    m_listener->Bind(InetSocketAddress(Ipv4Address::GetAny(), kPort));
    m_listener->Listen();
    m_listener->SetRecvCallback(MakeCallback(&Transfer::Read, this));
    m_listener->SetAcceptCallback(MakeNullCallback<bool, Ptr<Socket>, const Address&>(),
                                  MakeCallback(&Transfer::Accept, this));
    m_sender = Socket::CreateSocket(nodes.Get(0), sockets);
    if (sockets == TcpSocketFactory::GetTypeId()) m_sender->SetSendCallback(MakeCallback(&Transfer::Write, this));
    Simulator::Schedule(MicroSeconds(10), [this, addresses] {
      m_sender->Connect(InetSocketAddress(addresses.GetAddress(1), kPort));
      Write(m_sender, 0);
    });
  }

  void Run() {
    Simulator::Stop(Seconds(1));
    Simulator::Run();
  }

  ~Transfer() { Simulator::Destroy(); }

  bool IsWhole() const { return m_received == m_total && m_wrongBytes == 0; }
  /** Over the last three quarters, which leaves out TCP's slow start. */
  double Gbps() const { return 8e-9 * (m_received - m_markBytes) / (m_lastAt - m_markAt).GetSeconds(); }
  Ptr<Spi42NetDevice> Device(uint32_t end) const { return DynamicCast<Spi42NetDevice>(m_devices.Get(end)); }

 private:
  void Accept(Ptr<Socket> socket, const Address&) { socket->SetRecvCallback(MakeCallback(&Transfer::Read, this)); }

  void Write(Ptr<Socket> socket, uint32_t) {
    std::vector<uint8_t> bytes(m_payload);
    for (; m_sent < m_total && socket->GetTxAvailable() >= m_payload; m_sent += m_payload) {
      for (uint32_t i = 0; i < m_payload; i++) bytes[i] = PatternAt(m_sent + i);
      if (socket->Send(bytes.data(), m_payload, 0) < 0) return;
    }
  }

  void Read(Ptr<Socket> socket) {
    while (Ptr<Packet> packet = socket->Recv()) {
      std::vector<uint8_t> bytes(packet->GetSize());
      packet->CopyData(bytes.data(), bytes.size());
      for (uint8_t byte : bytes) m_wrongBytes += byte != PatternAt(m_received++);
      m_lastAt = Simulator::Now();
      if (m_received <= m_total / 4) std::tie(m_markAt, m_markBytes) = std::pair(m_lastAt, m_received);
      if (m_received == m_total) Simulator::Stop();
    }
  }

  NetDeviceContainer m_devices;
  Ptr<Socket> m_listener, m_sender;
  const uint32_t m_payload;
  const uint64_t m_total;
  uint64_t m_sent = 0, m_received = 0, m_wrongBytes = 0, m_markBytes = 0;
  Time m_markAt, m_lastAt;
};

void CheckGoodput(const char* name, TypeId sockets, uint32_t payload, double linkGbps) {
  Transfer transfer(sockets, payload, 8000);
  transfer.Run();
  const double expected = linkGbps * payload / kFrameBytes;
  std::printf("%s: %.3f Gb/s; spi42 run gives %.3f\n", name, transfer.Gbps(), expected);
  Check(transfer.IsWhole(), "every byte arrives");
  Check(std::abs(transfer.Gbps() / expected - 1) < 0.01, "goodput is within 1%");
}

/** Receives for a quarter of each 400 us. */
void Throttle(Ptr<Spi42NetDevice> receiver, bool receiving) {
  receiver->SetReceiving(receiving);
  Simulator::Schedule(MicroSeconds(receiving ? 100 : 300), Throttle, receiver, !receiving);
}

void CheckSlowReceiver(double linkGbps) {
  Transfer transfer(UdpSocketFactory::GetTypeId(), kUdpPayload, 4000);
  Throttle(transfer.Device(1), true);
  transfer.Run();
  std::printf("UDP to a receiver that is ready a quarter of the time: %.3f Gb/s\n", transfer.Gbps());
  Check(transfer.IsWhole(), "every byte arrives");
  Check(transfer.Device(0)->GetStops() > 0, "the sender's queue is stopped");
  Check(transfer.Gbps() > 0.2 * linkGbps && transfer.Gbps() < 0.3 * linkGbps, "goodput falls to about a quarter");
}
}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) {
    std::fprintf(stderr, "usage: %s 'spi42 serve ...' GBPS\n", argv[0]);
    return 2;
  }
  g_serve = argv[1];
  const double linkGbps = std::atof(argv[2]);
  Time::SetResolution(Time::PS);
  Config::SetDefault("ns3::TcpSocket::SegmentSize", UintegerValue(kTcpPayload));

  CheckGoodput("TCP bulk transfer", TcpSocketFactory::GetTypeId(), kTcpPayload, linkGbps);
  CheckGoodput("UDP flow", UdpSocketFactory::GetTypeId(), kUdpPayload, linkGbps);
  CheckSlowReceiver(linkGbps);
  return g_failures == 0 ? 0 : 1;
}
