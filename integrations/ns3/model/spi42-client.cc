#include "spi42-client.h"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <utility>

namespace {
using Message = Spi42Server::Message;

enum : uint8_t { kStep = 1, kCounters = 2, kOpen = 5, kClose = 6, kToLink = 7 };
enum : uint8_t { kHello = 0x80, kCountersReply = 0x82, kDone = 0x83, kFullStepReply = 0x84, kError = 0xff };
enum : uint8_t { kAdvance = 1, kSend = 2, kPause = 3, kResume = 4, kInject = 5, kWakeForRoom = 6 };
constexpr uint32_t kVersion = 1;
constexpr uint8_t kEmptyBit = 2;
/** What a short packet counts as in a send queue. */
constexpr uint32_t kLeastCharge = 64;

/** Appends the fields, and then `spare` bytes, whose address it returns. */
template <typename... Fields>
uint8_t* Put(Message& message, size_t spare, Fields... fields) {
  const size_t start = message.size();
  message.resize(start + (sizeof fields + ...) + spare);
  uint8_t* at = &message[start];
  ((std::memcpy(at, &fields, sizeof fields), at += sizeof fields), ...);
  return at;
}

void PutText(Message& message, const std::string& text) {
  std::memcpy(Put(message, text.size(), uint32_t(text.size())), text.data(), text.size());
}

Spi42Server::Ticket PostMessage(Spi42Server& server, Message& message) {
  const uint32_t length = message.size() - sizeof length;
  std::memcpy(message.data(), &length, sizeof length);
  return server.Post(message);
}

/** Waits for a reply, and reads its fields. */
class Reply {
 public:
  Reply(Spi42Server& server, Spi42Server::Ticket ticket, uint8_t type)
      : m_server(server), m_message(server.Await(ticket)) {
    const uint8_t actual = Take<uint8_t>();
    if (actual == kError) server.Fail(TakeText());
    if (actual != type) server.Fail("a reply is of the wrong type");
  }

  const uint8_t* TakeBytes(size_t count) {
    if (m_at + count > m_message.size()) m_server.Fail("a reply is cut short");
    m_at += count;
    return m_message.data() + m_at - count;
  }

  template <typename T>
  T Take() {
    T value;
    std::memcpy(&value, TakeBytes(sizeof value), sizeof value);
    return value;
  }

  std::string TakeText() {
    const uint32_t size = Take<uint32_t>();
    return std::string(reinterpret_cast<const char*>(TakeBytes(size)), size);
  }

 private:
  const Spi42Server& m_server;
  const Message m_message;
  size_t m_at = 0;
};
}  // namespace

Spi42Client::Spi42Client(const std::string& command) : Spi42Client(std::make_shared<Spi42Server>(command), {}) {}

Spi42Client::Spi42Client(std::shared_ptr<Spi42Server> server, const Options& options)
    : m_server(std::move(server)), m_link(m_server->NewLinkNumber()), m_request(StartRequest(kStep)) {
  Message open;
  Put(open, 0, uint32_t(0), kOpen, m_link, options.stream, uint8_t(options.packetsOnly));
  PutText(open, options.settings);
  Reply hello(*m_server, PostMessage(*m_server, open), kHello);
  if (hello.Take<uint32_t>() != kVersion) m_server->Fail("it speaks another version of the protocol");
  rate = hello.Take<uint64_t>();
  channels = hello.Take<uint32_t>();
  minLatency = hello.Take<uint32_t>();
  sendQueueBytes = hello.Take<uint32_t>();
  hello.TakeBytes(2 * sizeof(uint32_t));  // The largest packet and the largest request.
  m_lineLimits.resize(channels);
  for (uint32_t left = hello.Take<uint32_t>(); left > 0; left--) {
    const uint8_t channel = hello.Take<uint8_t>();
    m_lineLimits.at(channel) = hello.Take<uint32_t>();
  }
  m_queued.resize(channels);
  m_gathered.resize(channels);
}

Spi42Client::~Spi42Client() {
  try {
    if (m_posted) m_server->Await(*m_posted);
    Message close;
    Put(close, 0, uint32_t(0), kClose, m_link);
    Reply(*m_server, PostMessage(*m_server, close), kDone);
  } catch (const std::runtime_error&) {
    // A server that has ended holds no link to close.
  }
}

void Spi42Client::AdvanceTo(uint64_t cycle) { Put(m_request, 0, kAdvance, cycle); }

uint8_t* Spi42Client::Send(uint8_t channel, uint32_t tag, uint32_t length) {
  if (channel >= channels) m_server->Fail("the link has no channel " + std::to_string(channel));
  m_queued[channel] += std::max(length, kLeastCharge);
  m_gathered[channel] += std::max(length, kLeastCharge);
  return Put(m_request, length, kSend, channel, tag, length);
}

void Spi42Client::SetPaused(uint8_t channel, bool paused) { Put(m_request, 0, paused ? kPause : kResume, channel); }

void Spi42Client::Inject(const std::string& fault) {
  Put(m_request, 0, kInject);
  PutText(m_request, fault);
}

void Spi42Client::WakeForRoom(uint8_t channel, uint32_t length) { Put(m_request, 0, kWakeForRoom, channel, length); }

void Spi42Client::Post() {
  if (m_posted) m_server->Fail("a request was posted before the last one was collected");
  m_posted = PostMessage(*m_server, m_request);
  // Assigning a copy keeps the buffer, which has grown to the size of a request.
  const Message next = StartRequest(kStep);
  m_request = next;
  std::fill(m_gathered.begin(), m_gathered.end(), 0);
}

void Spi42Client::Collect(const OnArrival& onArrival) {
  if (!m_posted) return;
  Reply reply(*m_server, *std::exchange(m_posted, std::nullopt), kFullStepReply);
  now = reply.Take<uint64_t>();
  nextEventAt = reply.Take<uint64_t>();
  isEmpty = reply.Take<uint8_t>() & kEmptyBit;
  m_queued = m_gathered;
  for (uint32_t left = reply.Take<uint32_t>(); left > 0; left--) {
    const uint8_t channel = reply.Take<uint8_t>();
    m_queued.at(channel) += reply.Take<uint32_t>();
  }
  if (reply.Take<uint32_t>() != 0) m_server->Fail("a send was refused");
  for (uint32_t left = reply.Take<uint32_t>(); left > 0; left--) {
    Arrival arrival;
    arrival.channel = reply.Take<uint8_t>();
    arrival.flags = reply.Take<uint8_t>();
    arrival.tag = reply.Take<uint32_t>();
    arrival.sentAt = reply.Take<uint64_t>();
    arrival.receivedAt = reply.Take<uint64_t>();
    arrival.leftAt = reply.Take<uint64_t>();
    arrival.length = reply.Take<uint32_t>();
    arrival.data = reply.TakeBytes(arrival.length);
    onArrival(arrival);
  }
}

void Spi42Client::Step(const OnArrival& onArrival) {
  Collect(onArrival);
  Post();
  Collect(onArrival);
}

bool Spi42Client::HasRoom(uint8_t channel, uint32_t length) const {
  const uint64_t queued = QueuedBytes(channel);
  const uint32_t limit = HasSourcePort(channel) ? m_lineLimits[channel] : sendQueueBytes;
  return queued == 0 || queued + std::max(length, kLeastCharge) <= limit;
}

std::string Spi42Client::Counters() {
  Message request = StartRequest(kCounters);
  return Reply(*m_server, PostMessage(*m_server, request), kCountersReply).TakeText();
}

Message Spi42Client::StartRequest(uint8_t type) const {
  Message request;
  Put(request, 0, uint32_t(0), kToLink, m_link, type);
  return request;
}
