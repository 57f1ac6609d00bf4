// `hopfline explore`, to which the main program hands its arguments.
#include <array>
#include <cstdio>
#include <cstdlib>
#include <spawn.h>
#include <thread>

#include <fmt/format.h>

#include "commands/exit_status.hpp"
#include "commands/interrupt.hpp"
#include "hopfline/runtime/platform.hpp"
#include "site.hpp"

extern char** environ;  // Not every system declares it.

namespace hopfline::explore {
namespace {

/// If that fails, the printed address will do.
void open_in_browser(std::string address) {
#ifdef __APPLE__
  std::string opener = "open";
#else
  // With no display, xdg-open would start a text browser.
  if (std::getenv("DISPLAY") == nullptr && std::getenv("WAYLAND_DISPLAY") == nullptr) return;
  std::string opener = "xdg-open";
#endif
  const std::array<char*, 3> words = {opener.data(), address.data(), nullptr};
  // In a process group of its own, or the Ctrl-C that ends this program would close the browser.
  posix_spawnattr_t attributes;
  posix_spawnattr_init(&attributes);
  posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
  pid_t child = 0;
  posix_spawnp(&child, words[0], nullptr, &attributes, words.data(), environ);
  posix_spawnattr_destroy(&attributes);
}

void serve(const std::vector<std::string>& arguments) {
  const cli::Request request = cli::parse_command_line(arguments);
  if (request.command != "explore" || !request.answer.empty())
    throw InputError("this program is run as `hopfline explore MODEL`");
  cli::catch_interrupts();
  Server server(request.port, site_for(request));
  fmt::print("{}\n", server.address());
  std::fflush(stdout);
  fmt::print(stderr, "Open this address in a browser. Ctrl-C ends the page; it never changes {}.\n",
             request.files[0]);
  if (request.opens_browser) open_in_browser(server.address());
  while (!cli::is_interrupted) {
    std::this_thread::sleep_for(std::chrono::milliseconds(100));
    server.drop_slow_requests();
  }
}

}  // namespace
}  // namespace hopfline::explore

int main(int count, char** arguments) {
  hopfline::detail::keep_freed_memory();
  return hopfline::cli::report_failure([&] {
    hopfline::explore::serve({arguments + 1, arguments + count});
    return hopfline::cli::done;
  });
}
