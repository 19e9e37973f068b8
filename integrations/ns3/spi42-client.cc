#include "spi42-client.h"

#include <fcntl.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstring>
#include <stdexcept>

namespace {
constexpr uint32_t kVersion = 1;
enum : uint8_t { kStep = 1, kHello = 0x80, kStepReply = 0x81, kError = 0xff };
enum : uint8_t { kAdvance = 1, kSend = 2, kPause = 3, kResume = 4 };

void Require(bool condition, const std::string& problem) {
  if (!condition) throw std::runtime_error("spi42 serve: " + problem);
}
}  // namespace

template <typename T>
void Spi42Client::Put(T value) {
  m_request.resize(m_request.size() + sizeof value);
  std::memcpy(m_request.data() + m_request.size() - sizeof value, &value, sizeof value);
}

template <typename T>
T Spi42Client::Take() {
  T value;
  std::memcpy(&value, TakeBytes(sizeof value), sizeof value);
  return value;
}

const uint8_t* Spi42Client::TakeBytes(size_t count) {
  if (m_at + count > m_reply.size()) Require(false, "a reply is cut short");
  m_at += count;
  return m_reply.data() + m_at - count;
}

Spi42Client::Spi42Client(const std::string& command) {
  int down[2], up[2];
  // Close-on-exec, or a later server would hold this one's input open.
  Require(pipe2(down, O_CLOEXEC) == 0 && pipe2(up, O_CLOEXEC) == 0, "cannot make pipes");
  m_server = fork();
  Require(m_server >= 0, "cannot start");
  if (m_server == 0) {
    dup2(down[0], STDIN_FILENO);
    dup2(up[1], STDOUT_FILENO);
    execl("/bin/sh", "sh", "-c", command.c_str(), nullptr);
    _exit(127);
  }
  close(down[0]);
  close(up[1]);
  m_toServer = fdopen(down[1], "w");
  m_fromServer = fdopen(up[0], "r");

  ReadReply(kHello);
  Require(Take<uint32_t>() == kVersion, "it speaks another version of the protocol");
  rate = Take<uint64_t>();
  Take<uint32_t>();  // channels
  minLatency = Take<uint32_t>();
  sendQueueBytes = Take<uint32_t>();
  StartRequest();
}

Spi42Client::~Spi42Client() {
  fclose(m_toServer);
  fclose(m_fromServer);
  waitpid(m_server, nullptr, 0);
}

void Spi42Client::AdvanceTo(uint64_t cycle) {
  Put(kAdvance);
  Put(cycle);
}

uint8_t* Spi42Client::Send(uint8_t channel, uint32_t tag, uint32_t length) {
  Put(kSend);
  Put(channel);
  Put(tag);
  Put(length);
  m_request.resize(m_request.size() + length);
  return m_request.data() + m_request.size() - length;
}

void Spi42Client::SetPaused(uint8_t channel, bool paused) {
  Put(paused ? kPause : kResume);
  Put(channel);
}

void Spi42Client::Step(const std::function<void(const Arrival&)>& onArrival) {
  const uint32_t length = m_request.size() - sizeof length;
  std::memcpy(m_request.data(), &length, sizeof length);
  Require(fwrite(m_request.data(), m_request.size(), 1, m_toServer) == 1 && fflush(m_toServer) == 0, "it has ended");
  StartRequest();

  ReadReply(kStepReply);
  Take<uint64_t>();  // now
  nextEventAt = Take<uint64_t>();
  Require(Take<uint32_t>() == 0, "a send was refused");
  for (uint32_t left = Take<uint32_t>(); left > 0; left--) {
    Arrival arrival;
    arrival.channel = Take<uint8_t>();
    arrival.flags = Take<uint8_t>();
    arrival.tag = Take<uint32_t>();
    Take<uint64_t>();  // sentAt
    arrival.receivedAt = Take<uint64_t>();
    arrival.length = Take<uint32_t>();
    arrival.data = TakeBytes(arrival.length);
    onArrival(arrival);
  }
}

void Spi42Client::StartRequest() {
  m_request.assign(sizeof(uint32_t), 0);
  Put(kStep);
}

void Spi42Client::ReadReply(uint8_t type) {
  uint32_t length;
  Require(fread(&length, sizeof length, 1, m_fromServer) == 1, "it has ended");
  m_reply.resize(length);
  Require(fread(m_reply.data(), length, 1, m_fromServer) == 1, "it has ended");
  m_at = 0;
  const uint8_t actual = Take<uint8_t>();
  if (actual == kError) {
    const uint32_t size = Take<uint32_t>();
    Require(false, std::string(reinterpret_cast<const char*>(TakeBytes(size)), size));
  }
  Require(actual == type, "a reply is of the wrong type");
}
