#include "server.hpp"

#include <arpa/inet.h>
#include <cerrno>
#include <cstdlib>
#include <microhttpd.h>
#include <optional>
#include <random>
#include <sys/socket.h>

#include <fmt/format.h>

#include "hopfline/error.hpp"
#include "hopfline/text/limits.hpp"

namespace hopfline::explore {
namespace {

constexpr std::size_t largest_body = 2 * detail::limits::file_bytes;  // A model, and room for JSON's escapes.
constexpr std::size_t largest_head = 64 << 10;  // Other local programs' cookies come along.
constexpr unsigned most_connections = 32;
constexpr std::chrono::seconds longest_arrival(5);
constexpr unsigned longest_silence = 30;  // In seconds, of a page that has stopped reading.

std::string random_token() {
  std::random_device source;
  return fmt::format("{:08x}{:08x}{:08x}{:08x}", source(), source(), source(), source());
}

/// Takes as long wherever they differ.
bool starts_with_secret(std::string_view text, std::string_view secret) {
  if (text.size() < secret.size()) return false;
  int difference = 0;
  for (std::size_t k = 0; k < secret.size(); ++k) difference |= text[k] ^ secret[k];
  return difference == 0;
}

std::optional<std::string> header(MHD_Connection* connection, const char* name) {
  const char* const value = MHD_lookup_connection_value(connection, MHD_HEADER_KIND, name);
  return value == nullptr ? std::nullopt : std::optional<std::string>(value);
}

int port_of(MHD_Daemon* daemon) { return MHD_get_daemon_info(daemon, MHD_DAEMON_INFO_BIND_PORT)->port; }

/// A feed, and what it has given that is not yet sent.
struct Stream {
  static ssize_t read(void* self, std::uint64_t /*position*/, char* buffer, std::size_t room) noexcept try {
    auto& [feed, lines, sent] = *static_cast<Stream*>(self);
    if (sent == lines.size()) {
      lines = feed->next();
      sent = 0;
    }
    const std::size_t count = lines.copy(buffer, room, sent);
    sent += count;
    return count == 0 ? MHD_CONTENT_READER_END_OF_STREAM : static_cast<ssize_t>(count);
  } catch (const std::exception&) {
    return MHD_CONTENT_READER_END_WITH_ERROR;
  }

  static void destroy(void* self) { delete static_cast<Stream*>(self); }

  std::unique_ptr<Feed> feed;
  std::string lines{};
  std::size_t sent = 0;
};

MHD_Result respond(MHD_Connection* connection, Reply reply) {
  constexpr std::size_t block = 1 << 16;
  MHD_Response* const response =
      reply.feed
          ? MHD_create_response_from_callback(MHD_SIZE_UNKNOWN, block, Stream::read,
                                              new Stream{std::move(reply.feed)}, Stream::destroy)
          : MHD_create_response_from_buffer(reply.body.size(), reply.body.data(), MHD_RESPMEM_MUST_COPY);
  if (response == nullptr) return MHD_NO;
  const auto add = [&](const char* name, const std::string& value) {
    MHD_add_response_header(response, name, value.c_str());
  };
  add("Content-Type", fmt::format("{}; charset=utf-8", reply.type));
  // Should a model's text ever reach the page as markup, it could still run nothing and fetch nothing.
  add("Content-Security-Policy",
      "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; "
      "base-uri 'none'; form-action 'none'; frame-ancestors 'none'");
  add("X-Content-Type-Options", "nosniff");
  add("Referrer-Policy", "same-origin");
  add("Cache-Control", "no-store");
  add("Connection", "close");  // So the time limit on a connection is one on its request.
  const MHD_Result result = MHD_queue_response(connection, reply.status, response);
  MHD_destroy_response(response);
  return result;
}

}  // namespace

/// What libmicrohttpd calls. No exception may pass through it.
struct Callbacks {
  static std::optional<Reply> refusal(const Server& server, MHD_Connection* connection,
                                      std::string_view path) {
    const int port = port_of(MHD_get_connection_info(connection, MHD_CONNECTION_INFO_DAEMON)->daemon);
    const std::string host = header(connection, "Host").value_or("");
    if (host != fmt::format("127.0.0.1:{}", port) && host != fmt::format("localhost:{}", port))
      return Reply{MHD_HTTP_FORBIDDEN, "This server answers only to its own address.\n"};
    if (header(connection, "Origin").value_or("http://" + host) != "http://" + host)
      return Reply{MHD_HTTP_FORBIDDEN, "This server answers only its own page.\n"};
    if (!starts_with_secret(path, "/" + server.token_ + "/"))
      return Reply{MHD_HTTP_FORBIDDEN, "Open the whole address that `hopfline explore` printed.\n"};
    if (std::strtoull(header(connection, "Content-Length").value_or("").c_str(), nullptr, 10) > largest_body)
      return Reply{MHD_HTTP_CONTENT_TOO_LARGE,
                   fmt::format("A request has a limit of {} bytes.\n", largest_body)};
    return std::nullopt;
  }

  /// Called with the head, then with each piece of the body, and then once with none.
  static MHD_Result on_request(void* self, MHD_Connection* connection, const char* path, const char* method,
                               const char* /*version*/, const char* piece, std::size_t* size,
                               void** state) noexcept try {
    Server& server = *static_cast<Server*>(self);
    if (*state == nullptr) {
      if (std::optional<Reply> refused = refusal(server, connection, path))
        return respond(connection, std::move(*refused));
      *state = new std::string;
      return MHD_YES;
    }
    std::string& body = *static_cast<std::string*>(*state);
    if (*size > 0) {
      body.append(piece, std::exchange(*size, 0));
      return body.size() <= largest_body ? MHD_YES : MHD_NO;
    }
    forget(server, connection);
    return respond(connection, server.site_(method, path + server.token_.size() + 2, body));
  } catch (const std::exception&) {
    return MHD_NO;
  }

  static void on_request_end(void* /*self*/, MHD_Connection* /*connection*/, void** state,
                             MHD_RequestTerminationCode /*cause*/) {
    delete static_cast<std::string*>(std::exchange(*state, nullptr));
  }

  static void on_connection(void* self, MHD_Connection* connection, void** /*state*/,
                            MHD_ConnectionNotificationCode event) noexcept {
    Server& server = *static_cast<Server*>(self);
    if (event == MHD_CONNECTION_NOTIFY_CLOSED) return forget(server, connection);
    const std::lock_guard lock(server.mutex_);
    server.arriving_[connection] = {
        MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd,
        std::chrono::steady_clock::now()};
  }

  static void forget(Server& server, const MHD_Connection* connection) {
    const std::lock_guard lock(server.mutex_);
    server.arriving_.erase(connection);
  }
};

Server::Server(int port, Site site) : site_(std::move(site)), token_(random_token()) {
  sockaddr_in loopback{};
  loopback.sin_family = AF_INET;
  loopback.sin_port = htons(static_cast<std::uint16_t>(port));
  loopback.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  // clang-format off
  daemon_ = MHD_start_daemon(
      MHD_USE_AUTO | MHD_USE_INTERNAL_POLLING_THREAD | MHD_USE_THREAD_PER_CONNECTION | MHD_USE_ITC,
      static_cast<std::uint16_t>(port), nullptr, nullptr, Callbacks::on_request, this,
      MHD_OPTION_SOCK_ADDR, &loopback,
      MHD_OPTION_CONNECTION_MEMORY_LIMIT, largest_head,
      MHD_OPTION_CONNECTION_LIMIT, most_connections,
      MHD_OPTION_CONNECTION_TIMEOUT, longest_silence,
      MHD_OPTION_NOTIFY_COMPLETED, Callbacks::on_request_end, this,
      MHD_OPTION_NOTIFY_CONNECTION, Callbacks::on_connection, this,
      MHD_OPTION_END);
  // clang-format on
  if (daemon_ == nullptr)
    throw InputError(
        fmt::format("cannot listen on port {}: {}", port, std::generic_category().message(errno)));
}

Server::~Server() { MHD_stop_daemon(daemon_); }

std::string Server::address() const {
  return fmt::format("http://127.0.0.1:{}/{}/", port_of(daemon_), token_);
}

// The library's own limit is on silence, which one byte now and then would evade.
void Server::drop_slow_requests() {
  const std::lock_guard lock(mutex_);
  std::erase_if(arriving_, [](const auto& entry) {
    const bool is_late = std::chrono::steady_clock::now() - entry.second.since > longest_arrival;
    if (is_late) shutdown(entry.second.socket, SHUT_RDWR);
    return is_late;
  });
}

}  // namespace hopfline::explore
