#include "spi42-server.h"

#include <poll.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cerrno>
#include <cstring>
#include <stdexcept>

namespace {
constexpr uint32_t kGreetingBytes = 33;
constexpr int kStartMilliseconds = 60000;
constexpr size_t kReadBytes = 1 << 18;
}  // namespace

Spi42Server::Spi42Server(const std::string& command) : m_command(command) {
  // Sockets, since a write to a pipe whose reader has died would kill the simulation without a word.
  // Close-on-exec, or a later server would hold this one's input open.
  int down[2], up[2];
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, down) != 0 ||
      socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, up) != 0 || (m_process = fork()) < 0) {
    Fail(std::string("cannot start: ") + std::strerror(errno));
  }
  if (m_process == 0) {
    dup2(down[0], STDIN_FILENO);
    dup2(up[1], STDOUT_FILENO);
    execl("/bin/sh", "sh", "-c", command.c_str(), nullptr);
    _exit(127);
  }
  close(down[0]);
  close(up[1]);
  m_requests = down[1];
  m_replies = up[0];
  try {
    pollfd greeting{m_replies, POLLIN, 0};
    if (poll(&greeting, 1, kStartMilliseconds) == 0) Fail("no greeting has come in a minute");
    Await(0);
  } catch (...) {
    End();
    throw;
  }
}

Spi42Server::~Spi42Server() { End(); }

std::shared_ptr<Spi42Server> Spi42Server::Shared(const std::string& command) {
  static std::map<std::string, std::weak_ptr<Spi42Server>> running;
  auto server = running[command].lock();
  if (!server) running[command] = server = std::make_shared<Spi42Server>(command);
  return server;
}

Spi42Server::Ticket Spi42Server::Post(const Message& request) {
  for (size_t sent = 0; sent < request.size();) {
    const ssize_t count = send(m_requests, &request[sent], request.size() - sent, MSG_DONTWAIT | MSG_NOSIGNAL);
    if (count >= 0) {
      sent += count;
      continue;
    }
    if (errno != EAGAIN && errno != EINTR) Fail("it has ended");
    // The server may be waiting for an earlier reply to be read before it takes more.
    pollfd ends[] = {{m_replies, POLLIN, 0}, {m_requests, POLLOUT, 0}};
    if (poll(ends, 2, -1) > 0 && ends[0].revents != 0) Read();
  }
  return ++m_lastPosted;
}

Spi42Server::Message Spi42Server::Await(Ticket ticket) {
  while (m_nextAnswered <= ticket) Read();
  return std::move(m_answers.extract(ticket).mapped());
}

void Spi42Server::Fail(const std::string& problem) const {
  throw std::runtime_error("spi42 serve: " + problem + " (the command was: " + m_command + ")");
}

void Spi42Server::Read() {
  if (m_input.size() < m_unparsed + kReadBytes) m_input.resize(2 * m_unparsed + kReadBytes);
  const ssize_t count = read(m_replies, &m_input[m_unparsed], m_input.size() - m_unparsed);
  if (count < 0 && errno == EINTR) return;
  if (count <= 0) Fail("it has ended");

  const uint8_t* at = m_input.data();
  const uint8_t* const end = at + m_unparsed + count;
  for (uint32_t length; size_t(end - at) >= sizeof length; at += sizeof length + length) {
    std::memcpy(&length, at, sizeof length);
    if (m_nextAnswered == 0 && length != kGreetingBytes) Fail("its output does not begin with a greeting");
    if (size_t(end - at) < sizeof length + length) break;
    m_answers[m_nextAnswered++].assign(at + sizeof length, at + sizeof length + length);
  }
  m_unparsed = end - at;
  std::memmove(m_input.data(), at, m_unparsed);
}

void Spi42Server::End() {
  close(m_requests);
  close(m_replies);
  waitpid(m_process, nullptr, 0);
}
