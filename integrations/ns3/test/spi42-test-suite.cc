// Tests of the device without a protocol stack. The spi42 command must be on the path.
#include <set>
#include <sstream>

#include "ns3/core-module.h"
#include "ns3/network-module.h"
#include "ns3/spi42-module.h"

using namespace ns3;

namespace {
constexpr uint16_t kIpv4 = 0x0800;
const std::string kServe = "spi42 serve --channels 4";

struct Received {
  Time at;
  Ptr<const Packet> packet;
  uint16_t protocol;
  Address from, to;
  NetDevice::PacketType type;
};

/** Sends from one device to another, and notes what comes out. */
class Flow {
 public:
  explicit Flow(NetDeviceContainer ends, uint32_t first = 0)
      : from(DynamicCast<Spi42NetDevice>(ends.Get(first))), to(DynamicCast<Spi42NetDevice>(ends.Get(1 - first))) {
    to->SetPromiscReceiveCallback(MakeCallback(&Flow::Receive, this));
    to->TraceConnectWithoutContext("PhyRxDrop", MakeCallback(&Flow::Drop, this));
  }
  explicit Flow(const Spi42Helper& helper) : Flow(helper.Install(NodeContainer(2))) {}

  /** The priority picks the channel. */
  void Offer(uint32_t packets, uint32_t bytes, Time gap, uint8_t priority = 0) {
    for (uint32_t index = 0; index < packets; index++) {
      const auto packet = Create<Packet>(bytes);
      SocketPriorityTag tag;
      tag.SetPriority(priority);
      packet->AddPacketTag(tag);
      if (m_firstUid == 0) m_firstUid = packet->GetUid();
      Simulator::Schedule(MicroSeconds(10) + gap * index, [=] { from->Send(packet, from->GetBroadcast(), kIpv4); });
    }
  }

  std::vector<Time> Times(Time less) const {
    std::vector<Time> times;
    for (const Received& each : received) times.push_back(each.at - less);
    return times;
  }

  const Ptr<Spi42NetDevice> from, to;
  std::vector<Received> received;
  /** The place in the flow of each packet that was dropped. */
  std::vector<uint64_t> dropped;

 private:
  bool Receive(Ptr<NetDevice>, Ptr<const Packet> packet, uint16_t protocol, const Address& source,
               const Address& destination, NetDevice::PacketType type) {
    received.push_back({Simulator::Now(), packet, protocol, source, destination, type});
    return true;
  }
  void Drop(Ptr<const Packet> frame) { dropped.push_back(frame->GetUid() - m_firstUid); }

  uint64_t m_firstUid = 0;
};

Spi42Helper HelperWith(const std::string& settings, Time delay = MicroSeconds(2), const char* queueSize = "100p") {
  Spi42Helper helper(kServe, delay);
  helper.SetDeviceAttribute("Settings", StringValue(settings));
  helper.SetQueue("ns3::DropTailQueue", "MaxSize", StringValue(queueSize));
  return helper;
}

#define EXPECT(condition) NS_TEST_EXPECT_MSG_EQ(bool(condition), true, #condition)
#define REQUIRE(condition) NS_TEST_ASSERT_MSG_EQ(bool(condition), true, #condition)

class Spi42Test : public TestCase {
 public:
  Spi42Test(const char* name, void (Spi42Test::*body)()) : TestCase(name), m_body(body) {}

  void DeliversThePacketItself() {
    Flow flow(HelperWith(""));
    std::map<std::string, int> fired;
    for (const std::string name : {"MacTx", "MacTxDrop", "PhyTxBegin", "PhyTxEnd", "PhyRxEnd", "MacRx", "Sniffer"}) {
      const Callback<void, Ptr<const Packet>> count([&fired, name](Ptr<const Packet>) { fired[name]++; });
      for (const auto& device : {flow.from, flow.to}) EXPECT(device->TraceConnectWithoutContext(name, count));
    }
    const auto packet = Create<Packet>(1500);
    packet->AddPacketTag(FlowIdTag(7));
    packet->AddByteTag(FlowIdTag(8));
    EXPECT(flow.from->Send(packet, Address(), 0x21));
    EXPECT(!flow.from->Send(Create<Packet>(1501), Address(), kIpv4));
    Simulator::Run();

    REQUIRE(flow.received.size() == 1);
    const Received& got = flow.received[0];
    FlowIdTag tag;
    EXPECT(got.packet->GetUid() == packet->GetUid() && got.packet->GetSize() == 1500 && got.protocol == 0x21);
    EXPECT(got.packet->PeekPacketTag(tag) && tag.GetFlowId() == 7);
    EXPECT(got.packet->FindFirstMatchingByteTag(tag) && tag.GetFlowId() == 8);
    const std::map<std::string, int> expected = {{"MacTx", 2},    {"MacTxDrop", 1}, {"PhyTxBegin", 1}, {"PhyTxEnd", 1},
                                                 {"PhyRxEnd", 1}, {"MacRx", 1},     {"Sniffer", 2}};
    EXPECT(fired == expected);
  }

  void SendFromCrossesTheLink() {
    for (const bool isPointToPoint : {true, false}) {
      Spi42Helper helper = HelperWith("", Time(0));
      helper.SetDeviceAttribute("PointToPointMode", BooleanValue(isPointToPoint));
      Flow flow(helper);
      const Mac48Address source("02:00:00:00:00:0a"), destination("02:00:00:00:00:0b");
      const Time start = Simulator::Now();
      flow.from->SendFrom(Create<Packet>(1400), source, destination, 0x0806);
      Simulator::Run();
      REQUIRE(flow.received.size() == 1);
      const Received& got = flow.received[0];
      EXPECT(got.from == source && got.to == destination && got.type == NetDevice::PACKET_OTHERHOST);
      EXPECT(got.protocol == 0x0806 && got.packet->GetSize() == 1400 && !got.packet->GetPacketTagIterator().HasNext());
      // 1400 bytes take 1 us at 11.2 Gb/s.
      EXPECT(got.at - start > MicroSeconds(1));
    }
  }

  void AccountsForEveryPacketUnderFaults() {
    for (const char* settings : {R"({"ber":1e-5})", R"({"ber":1e-3})", R"({"faults.ctlBer":1e-3})",
                                 R"({"faults.events":[{"kind":"outage","at":"200us","duration":"1ms"}]})",
                                 R"({"faults.events":[{"kind":"sourceReset","every":"49us"}]})"}) {
      Flow flow(HelperWith(settings, MicroSeconds(2), "1000p"));
      for (const uint8_t channel : {0, 1}) flow.Offer(300, 700, MicroSeconds(1), channel);
      Simulator::Stop(MilliSeconds(20));
      Simulator::Run();
      NS_TEST_EXPECT_MSG_EQ(flow.received.size() + flow.dropped.size(), 600, settings);
      NS_TEST_EXPECT_MSG_GT(flow.dropped.size(), 0, settings);
      Simulator::Destroy();
    }
  }

  void DropsByErrorModelAndByInjectedFault() {
    Flow flow(HelperWith(""));
    const auto model = CreateObject<ReceiveListErrorModel>();
    model->SetList({3});
    flow.to->SetAttribute("ReceiveErrorModel", PointerValue(model));
    flow.from->Inject(R"({"kind":"abort"})");
    flow.Offer(10, 100, MicroSeconds(1));
    Simulator::Run();
    // The model never sees the aborted packet, so its fourth is the fifth that was sent.
    EXPECT(flow.dropped == std::vector<uint64_t>({0, 4}) && flow.received.size() == 8);
    EXPECT(flow.from->GetLinkCounters().find(R"("packetsFlagged":1,)") != std::string::npos);
  }

  void SeedsFollowRunAndStream() {
    const auto dropsOf = [](uint64_t run, bool assignsStreams) {
      RngSeedManager::SetRun(run);
      const Spi42Helper helper = HelperWith(R"({"ber":2e-5})");
      const NetDeviceContainer first = helper.Install(NodeContainer(2)), second = helper.Install(NodeContainer(2));
      if (assignsStreams) helper.AssignStreams(NetDeviceContainer(first, second), 50);
      Flow forth(first), back(first, 1), other(second);
      for (Flow* flow : {&forth, &back, &other}) flow->Offer(200, 1000, MicroSeconds(1));
      Simulator::Run();
      Simulator::Destroy();
      return std::vector{forth.dropped, back.dropped, other.dropped};
    };
    const uint64_t usersRun = RngSeedManager::GetRun();
    const auto automatic = dropsOf(1, false), fixed = dropsOf(1, true);
    for (const auto& drops : {automatic, fixed}) EXPECT(std::set(drops.begin(), drops.end()).size() == 3);
    EXPECT(dropsOf(1, true) == fixed);
    EXPECT(dropsOf(2, true)[0] != fixed[0]);
    RngSeedManager::SetRun(usersRun);
  }

  /** The delay decides how sends are batched, and a small send queue how often it is refilled. */
  void BatchingDoesNotMoveArrivals() {
    for (const std::string link : {R"("rate":"1250Mbps")", R"("link.topology":"loopback","drain":"40%")",
                                   R"("sink.ports":[{"channels":"0-1","rate":"4Gbps","overhead":20}])"}) {
      std::vector<Time> expected;
      for (const auto& [delay, queueBytes] : {std::pair(Time(0), "4MiB"), {Time(0), "128KiB"}, {NanoSeconds(30), "4KiB"},
                                              {MicroSeconds(20), "64KiB"}, {MilliSeconds(10), "128KiB"}}) {
        const auto settings = "{" + link + R"(,"source.sendQueueBytes":")" + queueBytes + "\"}";
        Flow flow(HelperWith(settings, delay, "2000p"));
        flow.Offer(200, 1500, NanoSeconds(100));
        flow.Offer(1500, 10, NanoSeconds(13));
        flow.Offer(20, 1000, MicroSeconds(50), 1);
        Simulator::Run();
        if (expected.empty()) expected = flow.Times(delay);
        NS_TEST_EXPECT_MSG_EQ((flow.Times(delay) == expected && expected.size() == 1720), true, settings);
        Simulator::Destroy();
      }
    }
  }

  void AStalledChannelStopsOnlyItsOwnQueue() {
    Flow flow(HelperWith("", MicroSeconds(2), "200p"));
    const auto queues = flow.from->GetObject<NetDeviceQueueInterface>();
    REQUIRE(queues->GetNTxQueues() == 4);
    flow.from->SetChannelSelector([](Ptr<QueueItem> item) { return item->GetSize() == 1500 ? 2 : 1; });
    flow.to->SetChannelReceiving(2, false);
    flow.Offer(400, 1500, MicroSeconds(2));
    flow.Offer(400, 500, MicroSeconds(2));
    Simulator::Run();
    EXPECT(flow.received.size() == 400 && flow.from->GetStops() > 0);
    EXPECT(queues->GetTxQueue(2)->IsStopped() && !queues->GetTxQueue(1)->IsStopped());

    const Time resumedAt = Simulator::Now();
    flow.to->SetChannelReceiving(2, true);
    Simulator::Run();
    REQUIRE(flow.received.size() == 800 - flow.from->GetTxQueue(2)->GetTotalDroppedPackets());
    EXPECT(flow.received[400].at >= resumedAt + MicroSeconds(2));
    EXPECT(!queues->GetTxQueue(2)->IsStopped() && flow.dropped.empty());
  }

  void WritesAsciiTraces() {
    Spi42Helper helper = HelperWith("");
    Flow flow(helper);
    std::ostringstream text;
    helper.EnableAsciiAll(Create<OutputStreamWrapper>(&text));
    flow.from->Inject(R"({"kind":"abort"})");
    flow.Offer(2, 100, MicroSeconds(5), 1);
    Simulator::Run();
    std::istringstream lines(text.str());
    std::string kinds;
    for (std::string line; std::getline(lines, line);) kinds += line[0];
    NS_TEST_EXPECT_MSG_EQ(kinds, "+-d+-r", text.str());
    EXPECT(text.str().find("/NodeList/0/DeviceList/0/$ns3::Spi42NetDevice/TxQueues/1/Enqueue") != std::string::npos);
  }

  void ASourcePortPacesTheSender() {
    // More than the 128 KiB that may wait for the line, and a send queue of another size.
    const char* settings = R"({"source.ports":[{"channels":0,"rate":"1Gbps"}],"source.sendQueueBytes":"4KiB"})";
    Flow flow(HelperWith(settings, MicroSeconds(2), "300p"));
    flow.Offer(300, 998, NanoSeconds(100));
    Simulator::Run();

    REQUIRE(flow.received.size() == 300);
    // A frame of 1000 bytes takes 8 us on the line, which never runs dry.
    const Time span = flow.received.back().at - flow.received.front().at;
    EXPECT(Abs(span - MicroSeconds(299 * 8)) < MicroSeconds(1));
  }

  void NamesTheCauseOfAnError() {
    const auto errorOf = [](const Spi42Helper& helper) -> std::string {
      try {
        helper.Install(NodeContainer(2));
      } catch (const std::runtime_error& error) {
        return error.what();
      }
      return "";
    };
    EXPECT(errorOf(Spi42Helper("false")).find("it has ended (the command was: false)") != std::string::npos);
    EXPECT(errorOf(Spi42Helper("echo hello")).find("greeting") != std::string::npos);
    EXPECT(errorOf(HelperWith(R"({"channels":999})")).find("link.channels") != std::string::npos);
  }

 private:
  void DoRun() override {
    // Holding the server saves a start for each simulation of a test.
    const auto server = Spi42Server::Shared(kServe);
    (this->*m_body)();
    Simulator::Destroy();
  }

  void (Spi42Test::*m_body)();
};

class Spi42TestSuite : public TestSuite {
 public:
  Spi42TestSuite() : TestSuite("spi42") {
    AddTestCase(new Spi42Test("The packet that was sent arrives", &Spi42Test::DeliversThePacketItself));
    AddTestCase(new Spi42Test("SendFrom crosses the link", &Spi42Test::SendFromCrossesTheLink));
    AddTestCase(new Spi42Test("Each packet arrives or is dropped", &Spi42Test::AccountsForEveryPacketUnderFaults));
    AddTestCase(new Spi42Test("Error models and faults drop", &Spi42Test::DropsByErrorModelAndByInjectedFault));
    AddTestCase(new Spi42Test("Seeds follow the run and stream", &Spi42Test::SeedsFollowRunAndStream));
    AddTestCase(new Spi42Test("Batching does not move arrivals", &Spi42Test::BatchingDoesNotMoveArrivals));
    AddTestCase(new Spi42Test("A stalled channel stops its queue", &Spi42Test::AStalledChannelStopsOnlyItsOwnQueue));
    AddTestCase(new Spi42Test("A source port paces the sender", &Spi42Test::ASourcePortPacesTheSender));
    AddTestCase(new Spi42Test("ASCII traces have each event", &Spi42Test::WritesAsciiTraces));
    AddTestCase(new Spi42Test("Errors name their cause", &Spi42Test::NamesTheCauseOfAnError));
  }
} g_spi42TestSuite;
}  // namespace
